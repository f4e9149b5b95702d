"""One module for each subcommand, with a ``main(args)`` that returns the exit code."""

from collections.abc import Sequence


def parse_settings(words: Sequence[str], *keys: str) -> dict[str, str]:
    """Parse ``key=value`` arguments into a dict. Raise ValueError for a key not in ``keys``."""
    settings = {}
    for word in words:
        key, _, value = word.partition("=")
        if key not in keys or not value:
            choices = ", ".join(f"{key}=" for key in keys)
            raise ValueError(f"{word!r} is not valid here; choose from {choices}")
        quoted = value[0] == value[-1] and value[0] in "'\""
        settings[key] = value[1:-1] if quoted else value
    return settings
