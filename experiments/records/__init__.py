"""The results store, its file format, and the rule that decides whether a record is stale."""
