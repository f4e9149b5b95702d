"""Read a user's files as points. ``load.load_file`` is the entry point."""
