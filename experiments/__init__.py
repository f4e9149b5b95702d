"""The harness: plan, run, store, aggregate, and the command line."""
