"""Match the rows of two tables by their ids.

Files and data frames both go through ``match_ids``, for views and for true labels. Data frames are
recognised by their attributes, so pandas is not imported.
"""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from rcur.matching import plain_name


class Join(NamedTuple):
    """The outer join of two tables: the first table's rows, then those only the second has.

    Each array gives one table's row for every joined row, or -1 where that table has none.
    """

    first_rows: np.ndarray
    second_rows: np.ndarray


def match_ids(first: Sequence[str], second: Sequence[str], sources: tuple[str, str]) -> np.ndarray:
    """Return the position in ``second`` of each id in ``first``, or -1 if it is absent.

    An empty id matches nothing. ``sources`` names the two tables in error messages.

    Raises ValueError if a shared id is repeated, if unmatched ids differ only in spelling, or if
    no id is shared.
    """
    if list(first) == list(second):  # the rows are in the same order, so repeats do no harm
        return np.arange(len(first))
    shared = set(first) & set(second) - {""}
    for ids, source in zip((first, second), sources, strict=True):
        repeated = [name for name, count in Counter(ids).items() if count > 1 and name in shared]
        if repeated:
            raise ValueError(
                f"several rows of {source} share a name, {repeated[0]!r}, so the rows cannot be "
                "matched"
            )
    check_spelling(first, second, sources)
    if not shared:
        raise ValueError(
            f"{sources[1]} has ids such as {second[0]!r}, but no point has one of them: the first "
            f"id in {sources[0]} is {first[0]!r}. Make the ids the same"
        )
    positions = {name: row for row, name in enumerate(second) if name}
    return np.array([positions.get(name, -1) for name in first])


def check_spelling(first: Sequence[str], second: Sequence[str], sources: tuple[str, str]) -> None:
    """Raise ValueError if unmatched ids would match once case and punctuation are ignored."""
    only_first, only_second = set(first) - set(second), set(second) - set(first)
    if not only_first or not only_second:
        return
    first_spellings, second_spellings = _by_loose_id(first), _by_loose_id(second)
    similar = []
    for loose_id, name in first_spellings.items():
        if name in only_first and second_spellings.get(loose_id) in only_second:
            similar.append((name, second_spellings[loose_id]))
    if similar:
        name, other = similar[0]
        raise ValueError(
            f"{sources[0]} has {name!r} where {sources[1]} has {other!r}. In all, {len(similar)} "
            "unmatched ids differ only in case, punctuation or a leading 0 or X. Spell them the "
            "same way in both"
        )


def _by_loose_id(ids: Sequence[str]) -> dict[str, str]:
    """Map each normalised id to its spelling. Ambiguous ids, as of 1-11 and 11-1, are omitted."""
    loose_ids = {name: _loose_id(name) for name in ids}
    counts = Counter(loose_ids.values())
    return {loose: name for name, loose in loose_ids.items() if loose and counts[loose] == 1}


def _loose_id(name: str) -> str:
    """Return an id without case, punctuation and leading zeros."""
    text = unicodedata.normalize("NFKC", name).casefold()
    text = re.sub(r"^x(?=\d)", "", text)  # R puts an X before a name that starts with a digit
    text = re.sub(r"(?<!\d)0+(?=\d)", "", text)
    return re.sub(r"[\W_]", "", text)


def match_labels(
    point_ids: Sequence[str],
    label_ids: Sequence[str],
    labels: Sequence[Any],
    sources: tuple[str, str],
) -> np.ndarray:
    """Return the position in ``labels`` of each point's label, or -1 if it has none.

    Unlike a view, a table of labels may repeat a row, as long as the label is the same.
    """
    if list(point_ids) == list(label_ids):
        return np.arange(len(point_ids))
    known = set(point_ids) - {""}
    first_label: dict[str, Any] = {}
    distinct_ids = []
    for name, label in zip(label_ids, labels, strict=True):
        if name in known and name in first_label and str(first_label[name]) != str(label):
            raise ValueError(
                f"{sources[1]} gives {name} two labels: {first_label[name]} and {label}"
            )
        distinct_ids.append("" if name in first_label else name)
        first_label.setdefault(name, label)
    return match_ids(point_ids, distinct_ids, sources)


def outer_join(matches: np.ndarray, second_count: int) -> Join:
    """Extend the result of ``match_ids`` with the rows that only the second table has."""
    extra = np.setdiff1d(np.arange(second_count), matches)
    first_rows = np.concatenate([np.arange(len(matches)), np.full(len(extra), -1)])
    return Join(first_rows, np.concatenate([matches, extra]))


def index_ids(table: Any) -> list[str] | None:
    """Return the index of a pandas DataFrame or Series as ids, or None for any other object."""
    index = getattr(table, "index", None)
    if index is None or not hasattr(index, "equals"):  # a list has a method of that name
        return None
    return [plain_name(name) for name in index]


def are_comparable(first: Sequence[str], second: Sequence[str]) -> bool:
    """Return whether two indexes should be matched by value, rather than by position.

    The default index 0, 1, 2, … may mean nothing. It is matched, with a warning, only to an index
    that could have come from it by shuffling or removing rows.
    """
    if list(first) == list(second):
        return False
    first_is_default, second_is_default = _is_default_index(first), _is_default_index(second)
    if not first_is_default and not second_is_default:
        return True
    default, other = (first, second) if first_is_default else (second, first)
    if _is_default_index(other) or not set(other) <= set(default) or len(set(other)) < len(other):
        return False
    warnings.warn(
        "The rows are matched by their index, which is 0, 1, 2, … in one table and has another "
        "order or other rows in the other. To match them by position, give arrays.",
        stacklevel=3,
    )
    return True


def _is_default_index(ids: Sequence[str]) -> bool:
    return all(name == str(row) for row, name in enumerate(ids))
