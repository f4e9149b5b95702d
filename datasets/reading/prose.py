"""Recognise sentences, which must be embedded before they can be clustered."""

from .formats.base import Column

EMBED = 'Embed it first, as "Sentences" in docs/own-data.md shows'


def is_prose(cells: list[str]) -> bool:
    """Return whether the cells are sentences: mostly words, and four or more on average."""
    words = [word for cell in cells[:200] for word in cell.split()]
    are_words = sum(word.strip("\"'().,;:!?").isalpha() for word in words) > 0.7 * len(words)
    return are_words and len(words) >= 4 * sum(map(bool, cells[:200]))


def holds_prose(column: Column) -> bool:
    """Return whether a column holds sentences."""
    return column.values is None and column.cells is not None and is_prose(list(column.cells[:200]))
