"""Patterns for the column titles and array names that mark labels, ids and dates."""

import re

from ..base import Column

LABEL_WORDS = re.compile(
    r"(?i)y|s|gnd|gt|cids|(.*[\W_]|true|gt|class)?(labels?|class(es)?|targets?|clusters?|truth"
    r"|groups?|category|subjects?|digits?|species|motion|subspace|cell.?type)([\W_]?(id|no|name))?"
    r"|.*_gt|y_true"
)
NAME_WORDS = re.compile(
    r"(?i)|#|unnamed: ?\d+(\.\d+)?|level_0|n[or]\.?|idx|ids?|index|rows?|names?|samples?|points?"
    r"|file(name)?|frames?|.*[\W_](id|name|no|number|index)|(?-i:.*[a-z]I[Dd])"
)
DATE_WORDS = re.compile(r"(?i)(.*[\W_])?(date|datum|fecha|date.?time|time.?stamp)")


def is_titled(column: Column, words: re.Pattern[str]) -> bool:
    """Return whether a column has a title, and the whole title matches the pattern."""
    return column.title is not None and bool(words.fullmatch(column.title))
