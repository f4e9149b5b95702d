"""Run fits: time a single fit, distribute many fits over engines, and store the records."""
