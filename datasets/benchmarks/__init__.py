"""Benchmark loaders, one module per benchmark. Each loader returns a list of ``Problem``."""
