"""The engines' import paths from releases 0.1 and 0.2, kept for users' YAML files."""
