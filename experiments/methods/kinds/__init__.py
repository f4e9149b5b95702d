"""The subclasses of ``Method``: built-in, from a YAML file, from a program, and imported labels."""
