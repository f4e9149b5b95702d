"""For maintainers, and not in the wheel: replaces the bundled results and their tables."""
