"""RCURPlus: our own method, built from RCUR's components. It is not in the paper."""
