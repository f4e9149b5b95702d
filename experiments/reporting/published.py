"""Implements ``Results.against``, which checks results against a file of published values."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..analysis.published import Check, check_quotes
from ..analysis.requests import split_names
from ..analysis.runs import Runs
from ..analysis.unnamed import chosen_measures
from ..questions import Names, with_titles
from ..tables.published import unmatched_note, verdicts_table
from ..tables.result_table import ResultTable, Style
from ..tables.table import Table
from .published_files import read_quotes

if TYPE_CHECKING:
    from ..figures.plotting import Plot

_log = logging.getLogger(__name__)


@dataclass(repr=False)
class VerdictTable(ResultTable):
    """Published and measured values. ``frame`` has a row for each pair; ``plot`` draws them."""

    checks: list[Check] = field(default_factory=list, compare=False)

    def plot(self, ax: Any = None, *, escape: bool = True) -> Any:
        """Plot the measured means against the published values, and return the first axes.

        Each measure has a panel, so ``ax`` must hold as many axes as there are measures.
        """
        new = self.draw(ax, in_pyplot=True).finish(escape, notes=False)
        return new if ax is None else ax

    def draw(self, ax: Any = None, in_pyplot: bool = False) -> "Plot":
        """Return the figure with its caption."""
        from ..figures.published import published_plot  # matplotlib is slow to import

        titles = self.checks[0].comparison.runs.titled(self.style.titles).titles
        measures = dict.fromkeys(check.quote.measure for check in self.checks)
        shown = {measure: measure.styled(self.style.percent, None, titles) for measure in measures}
        return published_plot(self.checks, shown, ax, in_pyplot)


def check_published(
    runs: Runs,
    path: str | os.PathLike[str],
    methods: Names,
    datasets: Names,
    measures: Any,
    titles: Mapping[str, str] | None,
) -> VerdictTable:
    """Return a verdict on each value in a file. ``Results.against`` documents the arguments."""
    own_measures = chosen_measures(runs, measures)
    quotes = read_quotes(path, own_measures, needs_source=False)
    named = [None if names is None else split_names(names) for names in (methods, datasets)]
    runs = with_titles(runs.measuring(own_measures), titles)
    result = check_quotes(runs, quotes, *named)
    if not result.checks:
        raise ValueError(f"no row of {path} can be checked. {unmatched_note(result.unmatched)}")
    if result.unmatched:
        _log.warning("%s: %s", path, unmatched_note(result.unmatched))

    def remake(style: Style) -> Table:
        # The rows keep their matches. New titles change only what is printed.
        printed = with_titles(runs, style.titles).titles
        checks = [c._replace(comparison=c.comparison.titled(printed)) for c in result.checks]
        return verdicts_table(result._replace(checks=checks), style).table

    style = Style(titles)
    first = verdicts_table(result, style)
    return VerdictTable(first.frame, first.table, remake, style, result.checks)
