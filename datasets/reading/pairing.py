"""Choose the id columns on which the rows of two files are matched.

The first file holds points, and the second another view or their true labels. Every pair of
candidate columns is compared, and the best credible pair wins. If another pair would match the rows
differently, or ids are left over that contradict the choice, the files are refused.
"""

import logging
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rcur.matching import plain_name
from rcur.row_matching import check_spelling, match_ids, match_labels

from ..problem import DataError
from .ids import NEARLY_ALL, IdColumn, builtin_ids

_ADVICE = "Give --id COLUMN to choose the ids, or --id none if the rows are in the same order"
_log = logging.getLogger(__name__)


class FileRows(NamedTuple):
    """The rows of a file, and the columns that may identify them."""

    file: str
    size: int
    candidates: list[IdColumn]
    holds_labels: bool = False


class Rank(IntEnum):
    """How much a pair of columns is trusted. Lower is better."""

    NAMES = 0  # text, or integers that are titled as ids
    WEAK = 1  # other integers, dates and sentences
    TITLED_COUNTER = 2  # 1, 2, 3, … in both files, under a title such as "id"
    INDEX = 3  # row numbers that were kept through sorting or filtering
    COUNTER = 4  # row numbers in order, without a title


@dataclass(frozen=True, eq=False)
class Pair:
    """One column of each file, with their ids in the form in which they are compared."""

    first: IdColumn
    second: IdColumn
    first_ids: list[str]
    second_ids: list[str]

    def __str__(self) -> str:
        return f"{self.first} and {self.second}"

    @cached_property
    def shared(self) -> set[str]:
        """The ids that both columns hold."""
        return set(self.first_ids) & set(self.second_ids) - {""}

    @property
    def overlap(self) -> float:
        """The share of the shorter column's ids that the other holds too."""
        return len(self.shared) / max(1, min(len(self.first.distinct), len(self.second.distinct)))

    @cached_property
    def links(self) -> dict[int, int]:
        """The second file's row for each row of the first, where the id is unique in both."""
        counts = Counter(self.first_ids) + Counter(self.second_ids)
        unique = {name for name in self.shared if counts[name] == 2}
        second_rows = {name: row for row, name in enumerate(self.second_ids)}
        return {row: second_rows[name] for row, name in enumerate(self.first_ids) if name in unique}

    @property
    def has_same_title(self) -> bool:
        """Whether both columns have a title, and it is the same."""
        return self.first.title == self.second.title != ""

    @property
    def is_declared(self) -> bool:
        """Whether each file alone shows that its column is no measurement."""
        return self.first.is_declared and self.second.is_declared

    @property
    def is_titled_as_id(self) -> bool:
        """Whether both columns have the same title, and it is a word such as "id"."""
        return self.has_same_title and self.first.is_titled_as_id

    @property
    def has_bare_counter(self) -> bool:
        """Whether either column only numbers the rows."""
        return self.first.is_bare_counter or self.second.is_bare_counter

    @property
    def rank(self) -> Rank:
        """How much the pair is trusted."""
        first, second = self.first, self.second
        if self.has_bare_counter:
            return Rank.COUNTER
        if first.is_index or second.is_index:
            return Rank.INDEX
        if first.is_counter and second.is_counter:
            return Rank.TITLED_COUNTER
        if (first.is_counter or second.is_counter) and not self.has_same_title:
            return Rank.WEAK
        if not self.is_declared or first.is_secondary or second.is_secondary:
            return Rank.WEAK
        return Rank.NAMES

    @property
    def is_beyond_chance(self) -> bool:
        """Whether the columns share more values than two unrelated measurements would."""
        longer = max(self.first, self.second, key=lambda column: len(column.distinct))
        if len(self.shared) <= 3:
            return False
        if longer.numbers is None:
            return self.is_declared or self.overlap > 0.5
        # An unrelated integer in the same range hits one of these with this probability.
        chance = 1 / max(1.0, float(np.median(np.diff(longer.numbers))))
        return self.overlap > max(0.25, 2 * chance)

    def contradicts(self, links: dict[int, int]) -> bool:
        """Return whether this pair gives some row another partner than ``links`` does."""
        reverse = {second: first for first, second in links.items()}
        return any(
            links.get(first, second) != second or reverse.get(second, first) != first
            for first, second in self.links.items()
        )


def choose_ids(first: FileRows, second: FileRows, wanted: str | int | None) -> Pair | None:
    """Return the columns on which to match two files, or None to pair their rows in order.

    ``wanted`` is the value of ``--id``. Raises DataError if the files are ambiguous.
    """
    if wanted == "none":
        return None
    first, second = _only_requested(first), _only_requested(second)
    pairs = [
        _compare(own, other, second.holds_labels)
        for own in first.candidates
        for other in second.candidates
    ]
    for pair in pairs:
        if pair.first.is_requested and pair.second.is_requested:
            return pair
    credible = [pair for pair in pairs if _is_credible(pair, second.holds_labels)]
    credible.sort(key=_preference)
    best = credible[0] if credible else _row_number_pair(first, second)
    if best is not None:
        _refuse_rivals(best, credible[1:])
        _refuse_ranks(best)
    if best is None or best.rank > Rank.NAMES or not credible:
        _refuse_contradicting_ids(pairs, best, first, second)
    if best is None or best.rank == Rank.COUNTER:
        _check_unused_names(best, first, second)
    if best is not None:
        _refuse_shifted_numbers(best, second.holds_labels)
        _warn_of_id_features(best, credible[1:])
    return best


def match_rows(pair: Pair, labels: Sequence[str] | None = None) -> np.ndarray:
    """Return the second file's row for each row of the first, or -1, and log the match.

    ``labels`` are the second file's true labels, if it is not a view.
    """
    sources = str(pair.first), str(pair.second)
    try:
        if labels is None:
            rows = match_ids(pair.first_ids, pair.second_ids, sources)
        else:
            rows = match_labels(pair.first_ids, pair.second_ids, labels, sources)
    except ValueError as error:
        raise DataError(str(error)) from error
    matched = int(np.count_nonzero(rows >= 0))
    extra = sum(name not in pair.shared for name in pair.second_ids)
    if matched == len(rows) and (not extra or pair.first_ids == pair.second_ids):
        _log.info("Matched all %d rows on %s.", matched, pair)
    elif labels is None:
        _log.warning(
            "Warning: matched %d rows on %s. %d points lack the second of these views, and %d "
            "lack the first.",
            *(matched, pair, len(rows) - matched, extra),
        )
    else:
        _log.log(
            logging.INFO if matched == len(rows) else logging.WARNING,
            "Matched on %s: %d of %d points have a row, and %d rows belong to no point.",
            *(pair, matched, len(rows), extra),
        )
    return rows


def _only_requested(rows: FileRows) -> FileRows:
    """Keep only the column that ``--id`` names, if the file has it."""
    requested = [column for column in rows.candidates if column.is_requested]
    return rows._replace(candidates=requested[:1] or rows.candidates)


def _base_name(name: str) -> str:
    return re.split(r"[/\\]", name)[-1]


def _without_suffix(name: str) -> str:
    return re.sub(r"(?<=.)\.[A-Za-z]\w{1,3}$", "", name)


_SHORT_FORMS: list[Callable[[str], str]] = [
    _without_suffix,
    _base_name,
    lambda name: _without_suffix(_base_name(name)),
]


def _compare(first: IdColumn, second: IdColumn, holds_labels: bool) -> Pair:
    """Pair two columns. File names lose their folders or suffixes if more ids then match."""
    best = Pair(first, second, first.ids, second.ids)
    are_numbers = first.numbers is not None and second.numbers is not None
    # If two views share some ids exactly, a suffix such as .pre or .post is part of the id.
    if are_numbers or best.overlap == 1 or (best.shared and not holds_labels):
        return best
    if min(first.unique_share, second.unique_share) <= 0.5:  # categories, and not file names
        return best
    for shorten in _SHORT_FORMS:
        first_ids = [plain_name(shorten(name)) for name in first.ids]
        if len(set(first_ids)) < len(set(first.ids)):
            continue
        pair = Pair(first, second, first_ids, [plain_name(shorten(name)) for name in second.ids])
        if len(pair.shared) > len(best.shared):
            best = pair
    return best


def _is_credible(pair: Pair, holds_labels: bool) -> bool:
    """Return whether two columns share enough values to be taken for the same ids."""
    first, second = pair.first, pair.second
    if not pair.shared or min(first.unique_share, second.unique_share) <= 0.5:
        return False
    if first.is_requested or second.is_requested:
        return pair.overlap >= 0.5 or (pair.is_declared and first.numbers is None)
    if pair.is_declared:
        # Unrelated integers share a few values by chance.
        titles_differ = bool(first.title and second.title) and not pair.has_same_title
        may_be_chance = first.numbers is not None and (titles_differ or pair.has_bare_counter)
        return pair.overlap >= 0.5 or not may_be_chance
    are_integers = all(name.removeprefix("-").isdecimal() for name in pair.shared)
    if pair.overlap < NEARLY_ALL or not are_integers:
        return False
    if pair.has_same_title:
        return True
    if holds_labels and first.is_declared:  # a table of labels has no features to lose
        return first.is_builtin or pair.shared == first.distinct
    # Without a header there is no title to compare, so the position has to do.
    lacks_header = all(c.is_declared or c.column.title is None for c in (first, second))
    return lacks_header and first.is_leading and second.is_leading and not pair.has_bare_counter


def _preference(pair: Pair) -> tuple[int, ...]:
    """Return a sort key that puts the best pair first."""
    return (
        pair.rank,
        -len(pair.links),
        not pair.has_same_title,
        not pair.is_declared,
    )


def _row_number_pair(points: FileRows, labels: FileRows) -> Pair | None:
    """Match a table of labels to the row numbers of points that have no names."""
    is_named = any(c.is_declared and c.unique_share > 0.5 for c in points.candidates)
    if is_named or not labels.holds_labels:
        return None
    numberings = [
        builtin_ids(points.file, "the row numbers", [str(start + k) for k in range(points.size)])
        for start in (0, 1)
    ]
    pairs = []
    for column in labels.candidates:
        is_id = column.is_declared or len(column.distinct) == points.size
        if not is_id or column.unique_share <= 0.5:
            continue
        compared = [_compare(numbering, column, holds_labels=True) for numbering in numberings]
        fitting = [pair for pair in compared if pair.shared == set(pair.second_ids)]
        # Without 0 and the last number, the rows could be counted from either 0 or 1.
        if len(fitting) == 1:
            pairs += fitting
    if not pairs:
        return None
    pairs.sort(key=lambda pair: (_is_untitled_index(pair.second), _preference(pair)))
    best = pairs[0]
    _refuse_rivals(best, [pair for pair in pairs[1:] if not _is_untitled_index(pair.second)])
    if _is_untitled_index(best.second) and best.first_ids != best.second_ids:
        raise DataError(
            f"{best.second} has no title, and holds numbers in another order than the rows. If "
            "they are the points' row numbers, give --id 1. If the points are in this same order, "
            "give --id none"
        )
    return best


def _is_untitled_index(ids: IdColumn) -> bool:
    """Return whether this is the index column that pandas writes by default."""
    title = (ids.column.title or "").casefold()
    return ids.is_index and not ids.is_requested and (not title or title.startswith("unnamed"))


def _refuse_rivals(best: Pair, others: list[Pair]) -> None:
    """Refuse if a pair with comparable evidence would match the rows differently."""
    for other in others:
        if _is_rival(best, other) and other.contradicts(best.links):
            raise DataError(
                f"the rows can be matched in two ways that differ: on {best}, or on {other}. "
                "Give --id COLUMN to choose the ids"
            )


def _is_rival(best: Pair, other: Pair) -> bool:
    if best.overlap < 0.25 and not best.is_titled_as_id and other.overlap >= NEARLY_ALL:
        return True  # the few shared values may be a coincidence
    if other.rank == best.rank:
        if other.has_same_title:
            return other.is_titled_as_id or other.overlap >= 0.25
        is_as_good = len(other.links) >= NEARLY_ALL * len(best.links)
        return is_as_good and not best.has_same_title
    if other.rank == Rank.WEAK:
        return not other.is_declared and other.is_beyond_chance
    if other.rank == Rank.INDEX and best.rank != Rank.NAMES:
        return other.is_beyond_chance and not best.is_beyond_chance
    return False


def _refuse_ranks(best: Pair) -> None:
    """Refuse two shuffled columns of 1 to n, which share all their values even if unrelated."""
    columns = best.first, best.second
    are_shuffled = all(c.is_permutation and not c.is_counter for c in columns)
    are_features = not any(c.is_declared for c in columns)
    if are_shuffled and are_features and best.first_ids != best.second_ids:
        raise DataError(f"{best} may hold ids, or ranks that are features. {_ADVICE}")


def _refuse_contradicting_ids(
    pairs: list[Pair], best: Pair | None, first: FileRows, second: FileRows
) -> None:
    """Refuse a pairing by order or on weak ids if columns that look like ids speak against it."""
    links = {row: row for row in range(min(first.size, second.size))}
    if best is not None:
        links = best.links
    for pair in pairs:
        if pair is best or pair.rank == Rank.COUNTER:
            continue
        if _may_be_misspelled(pair):
            try:
                check_spelling(pair.first_ids, pair.second_ids, (str(pair.first), str(pair.second)))
            except ValueError as error:
                raise DataError(str(error)) from error
        if _may_be_same_ids(pair, best) and pair.contradicts(links):
            raise DataError(
                f"{pair} share {len(pair.shared)} values, so they may hold ids, but that is too "
                f"little evidence to match the rows on them. {_ADVICE}"
            )
        is_weak = best is None or not (best.is_titled_as_id or best.is_beyond_chance)
        if is_weak and _is_same_name_column(pair):
            _refuse_differing_names(pair, links)


def _may_be_misspelled(pair: Pair) -> bool:
    """Return whether two columns look like the same ids, which may be spelled differently."""
    integer_columns = sum(ids.numbers is not None for ids in (pair.first, pair.second))
    if pair.first.names_rows and pair.second.names_rows:
        return integer_columns < 2
    return pair.has_same_title and integer_columns == 1


def _refuse_differing_names(pair: Pair, links: dict[int, int]) -> None:
    """Refuse if rows that would be paired have different names in these columns."""
    for own, other in links.items():
        name, other_name = pair.first_ids[own], pair.second_ids[other]
        if not name or not other_name or name == other_name:
            continue
        if not pair.shared:
            raise _unrelated_names_error(pair.first, pair.second)
        raise DataError(
            f"the rows cannot be matched on {pair}, since several rows share a name. By their "
            f"order, {name!r} would be paired with {other_name!r}. {_ADVICE}"
        )


def _unrelated_names_error(own: IdColumn, other: IdColumn) -> DataError:
    return DataError(
        f"{other} names its rows, as {other.ids[0]!r}, but no point has one of those names: "
        f"{own} starts with {own.ids[0]!r}. Make the ids the same. {_ADVICE}"
    )


def _may_be_same_ids(pair: Pair, best: Pair | None) -> bool:
    """Return whether a pair that was not chosen shares too many values to be ignored."""
    first, second = pair.first, pair.second
    if min(first.unique_share, second.unique_share) <= 0.5:
        return False
    if best is not None and (best.is_beyond_chance or pair.rank >= Rank.INDEX):
        return False
    if pair.is_beyond_chance:
        return pair.has_same_title or pair.overlap >= 0.5
    if best is not None and best.has_same_title:
        return False
    # Two features that both rank the rows share all their values, which means nothing.
    are_ranks = all(
        ids.is_permutation and not ids.is_declared and not ids.is_leading for ids in (first, second)
    )
    return pair.overlap >= 0.5 and not are_ranks


def _is_same_name_column(pair: Pair) -> bool:
    """Return whether both files have a column of names under the same title."""
    columns = pair.first, pair.second
    if not pair.has_same_title or not pair.is_declared or any(c.is_secondary for c in columns):
        return False
    return pair.is_titled_as_id or any(column.names_rows for column in columns)


def _check_unused_names(best: Pair | None, first: FileRows, second: FileRows) -> None:
    """Refuse or warn if rows are paired by order or by row number although a file names them."""
    used = () if best is None else (best.first, best.second)
    own = next((c for c in first.candidates if c.names_rows and c not in used), None)
    other = next((c for c in second.candidates if c.names_rows and c not in used), None)
    if own is not None and other is not None and not (own.is_counter and other.numbers is None):
        raise _unrelated_names_error(own, other)
    if best is None and own is None and other is not None and second.holds_labels:
        _refuse_damaged_row_numbers(other)
    named = other or own
    is_in_order = best is None or (best.first.is_counter and best.second.is_counter)
    if not is_in_order or (best is not None and first.size != second.size):
        if is_in_order and named is not None:
            raise DataError(
                f"{first.file} has {first.size} rows and {second.file} has {second.size}, and "
                f"they share only row numbers. Add the ids in {named} to the other file"
            )
        _log.warning(
            "Warning: the rows are matched on row numbers. That is right only if both files were "
            "numbered before any row was moved or removed. If their rows are in the same order, "
            "give --id none."
        )
    elif named is not None and (other is not None or not second.holds_labels):
        _log.warning(
            "Warning: the other file has no ids that fit %s, such as %r. So the rows are paired "
            "by their order, which must be the same in both files.",
            *(named, named.ids[0]),
        )


def _refuse_damaged_row_numbers(column: IdColumn) -> None:
    """Refuse shuffled row numbers with a bad cell, which would otherwise be paired by order."""
    valid = {str(row) for row in range(len(column.ids) + 1)}
    numbers = [int(name) for name in column.ids if name in valid]
    invalid = set(column.ids) - valid
    if invalid and len(set(numbers)) > NEARLY_ALL * len(column.ids) and numbers != sorted(numbers):
        raise DataError(
            f"{column} seems to hold the points' row numbers, but {min(invalid)!r} is not one; "
            "correct that cell"
        )


def _refuse_shifted_numbers(pair: Pair, holds_labels: bool) -> None:
    """Refuse numbers that seem to count the same rows from different starts, such as 0 and 1."""
    first, second = pair.first, pair.second
    if pair.shared in (set(pair.first_ids) - {""}, set(pair.second_ids) - {""}):
        return
    are_equal_ranges = first.is_permutation and second.is_permutation
    is_label_range = holds_labels and second.is_range and not pair.has_same_title
    if pair.has_bare_counter or are_equal_ranges or is_label_range:
        counter, other = (second, first) if second.is_range else (first, second)
        raise DataError(
            f"{counter} numbers its rows from {min(map(int, counter.distinct))}, but {other} has "
            f"other ids, such as {min(other.distinct - pair.shared)!r}. Make the ids the same. "
            f"{_ADVICE}"
        )


def _warn_of_id_features(best: Pair, others: list[Pair]) -> None:
    """Warn of a feature that is the same in two views, row for row, and so may be a second id."""
    for pair in others:
        are_features = pair.first.features and pair.second.features
        if are_features and pair.has_same_title and not pair.contradicts(best.links):
            _log.warning(
                "Warning: %s hold the same unique integers, and count as features. If they are "
                "ids, leave them out with --ignore.",
                pair,
            )
