"""Selects one of a method's settings for each problem: on other problems, or as an oracle."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..records.configuration import value_text
from .measures import ERROR, Measure
from .rows import Row
from .runs import Runs

_DECIMALS = 9  # costs are rounded, so that floating-point noise breaks no tie


class Selection(NamedTuple):
    """The outcome of tuning one method.

    ``scores`` has a row for each problem. Its column ``choice`` is an index into ``settings``.
    """

    settings: list[Row]
    criterion: Measure
    scores: pd.DataFrame

    def chosen(self) -> list[Row]:
        """Return the setting that was selected for each problem."""
        return [self.settings[index] for index in self.scores["choice"]]

    def pairs(self) -> list[tuple[Row, str]]:
        """Return each problem with its setting."""
        return list(zip(self.chosen(), self.scores.index.tolist(), strict=True))


def largest_shared_problems(coverages: Sequence[frozenset[str]]) -> frozenset[str]:
    """Return the largest set of problems on which two settings have both run.

    ``coverages`` holds each setting's problems. A method is tuned on the returned set, so a pilot
    run on a few problems does not shrink the comparison. If no two settings share a problem, the
    largest coverage is returned.
    """
    distinct = set(coverages)
    shared = {coverage for coverage in distinct if coverages.count(coverage) > 1}
    shared |= {first & second for first, second in combinations(distinct, 2)}

    def sort_key(problems: frozenset[str]) -> tuple[int, int, list[str]]:
        return len(problems), sum(problems <= coverage for coverage in coverages), sorted(problems)

    return max(shared - {frozenset()} or distinct, key=sort_key)


def select_oracle(runs: Runs, settings: list[Row], problems: pd.Index) -> Selection:
    """Select the setting that is best on the scored problems' own labels.

    One setting is selected for all problems, except that each set of a suite gets its own.
    """
    # A tie goes to the default, which has the fewest changes.
    settings = sorted(_sort_by_value(settings), key=lambda row: bool(row.method_changes))
    grid = _LossMatrix(runs, settings, problems)
    if settings[0].is_of_sets:
        return grid.select(grid.losses, problems)
    overall = np.median(grid.losses, 0) if grid.criterion.is_median else grid.losses.mean(0)
    return grid.select(np.tile(overall, (len(problems), 1)), problems)


def select_tuned(
    runs: Runs, settings: list[Row], problems: pd.Index, pool: frozenset[str]
) -> Selection | None:
    """Select for each problem the setting that is best on the other scenes of ``pool``.

    Returns None if there is no other scene on which the settings can be compared.
    """
    candidates = settings
    if len(problems) == 1 < len(settings):  # a setting that ran only here cannot be tuned
        candidates = [row for row in settings if len(runs.attempted(row) & pool) > 1]
        if len(candidates) < 2:
            return None
    shared = pool.intersection(*map(runs.attempted, candidates))
    shared &= frozenset().union(*map(runs.finished, candidates))
    if not shared.issuperset(problems):
        return None
    grid = _LossMatrix(runs, _sort_by_value(candidates), pd.Index(sorted(shared)))
    scenes, names = pd.factorize(grid.scenes())
    if len(candidates) == 1:
        return grid.select(grid.losses, problems)
    if len(names) < 2:
        return None
    if grid.criterion.is_median:
        other_scene_losses = np.array(
            [np.median(grid.losses[scenes != k], 0) for k in range(len(names))]
        )
    else:
        # Leave one scene out: subtract each scene's loss from the total.
        sums = pd.DataFrame(grid.losses).groupby(scenes).sum().to_numpy()
        other_scene_losses = sums.sum(axis=0) - sums
    return grid.select(other_scene_losses[scenes], problems)


class _LossMatrix:
    """The losses of some settings (columns) on some problems (rows). Lower is better."""

    def __init__(self, runs: Runs, settings: list[Row], problems: pd.Index) -> None:
        self._settings, self._problems = settings, problems
        self._tables = [runs.scores(row) for row in settings]
        # Each problem's position in each table, or -1 where the setting has no result.
        self._positions = np.column_stack([t.index.get_indexer(problems) for t in self._tables])
        self._failed = self._positions < 0
        self.criterion = runs.criterion
        values = self._column(self.criterion.column)
        if np.isnan(values[~self._failed]).any():  # such as bundled fits, which keep no labels
            self.criterion = ERROR
            values = self._column(ERROR.column)
        losses = -values if self.criterion.higher_is_better else values
        # A failure counts as the worst result on its problem. An infinite loss would rule the
        # setting out on every other problem too.
        worst = np.where(self._failed, -np.inf, losses).max(axis=1, keepdims=True)
        self.losses = np.where(self._failed, worst, losses)

    def _column(self, name: str) -> np.ndarray:
        """Return a column of the scores. Its entries for failures are arbitrary."""
        columns = [t[name].to_numpy()[self._positions[:, k]] for k, t in enumerate(self._tables)]
        return np.column_stack(columns)

    def scenes(self) -> np.ndarray:
        """Return the scene of each problem, from the first setting that finished it."""
        return self._column("scene")[np.arange(len(self._problems)), self._failed.argmin(axis=1)]

    def select(self, costs: np.ndarray, wanted: pd.Index) -> Selection:
        """Select for each wanted problem the lowest-cost setting that finished the problem."""
        rows = self._problems.get_indexer(wanted)
        failed = self._failed[rows]
        failures = np.broadcast_to(self._failed.sum(axis=0), failed.shape)
        # lexsort's last key is the primary one. Among equal costs, fewer failures win.
        choices = np.lexsort((failures, costs[rows].round(_DECIMALS), failed))[:, 0]
        starts = np.cumsum([0, *map(len, self._tables)])
        scores = pd.concat(self._tables).iloc[starts[choices] + self._positions[rows, choices]]
        scores = scores.assign(choice=choices)
        return Selection(self._settings, self.criterion, scores)


def varying_keys(settings: Sequence[Row]) -> list[str]:
    """Return the keys of the method's parameters whose values differ between these settings."""
    keys = dict.fromkeys(key for row in settings for key in row.method_changes)
    return [key for key in keys if len({value_text(r.settings.get(key)) for r in settings}) > 1]


def value_order(value: Any) -> tuple[bool, Any]:
    """Return a sort key for a parameter's values: numbers by size, and then the rest as text."""
    is_number = isinstance(value, int | float)
    return not is_number, value if is_number else value_text(value)


def _sort_by_value(settings: list[Row]) -> list[Row]:
    """Sort settings by their values, so that no tie depends on the order of the commands."""
    keys = sorted(varying_keys(settings))
    return sorted(settings, key=lambda row: [value_order(row.settings.get(key)) for key in keys])
