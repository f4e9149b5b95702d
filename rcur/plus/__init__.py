"""RCURPlus: our own method on the parts of RCUR. It is not in the paper."""
