"""The table that the field's papers print: methods as rows, and measures side by side."""

import math
from typing import NamedTuple

import pandas as pd

from ..analysis.aggregate import group_order
from ..analysis.caveats import caveats
from ..analysis.comparison import Comparison
from ..analysis.measures import TIME, Measure
from ..analysis.scores import spread_over_problems, spread_over_trials
from ..analysis.summaries import means
from .result_table import ResultTable, label_for
from .table import Cell, Panel, Table, best_in_bold, number

_SPREADS = {False: None, True: "trials", "trials": "trials", "problems": "problems"}


class _Block(NamedTuple):
    """The columns of one data set, or of one of its groups."""

    title: str
    comparison: Comparison
    group: str | None = None


def means_table(
    found: list[Comparison],
    measures: list[Measure],
    by_group: bool = False,
    spread: bool | str = False,
) -> ResultTable:
    """``spread`` is "trials" or "problems": over which a standard deviation follows each mean."""
    if spread not in _SPREADS:
        raise ValueError(f"spread={spread!r} is not valid; choose from true, trials, problems")
    over = _SPREADS[spread]
    methods = list(found[0].methods)
    blocks = [
        block for comparison in found for block in _blocks(comparison, by_group, len(found) == 1)
    ]
    columns = [_column(block, measure, over) for block in blocks for measure in measures]
    rows = [
        [Cell(found[0].label(method)), *(column[k] for column in columns)]
        for k, method in enumerate(methods)
    ]
    titles = [block.title for block in blocks]
    if len(measures) == 1:
        panel = Panel([measures[0].title, *titles], rows)
    else:
        panel = Panel(
            ["Method", *[measure.title for measure in measures] * len(blocks)], rows, titles
        )
    notes = (
        [f"After ± stands the standard deviation over the {over}, if there are several."]
        if over
        else []
    )
    notes += [comparison.coverage() for comparison in found]
    provenances = [comparison.provenance(method) for comparison in found for method in methods]
    notes += caveats(provenances, ["time"] if TIME in measures else [])
    table = Table(
        name="means",
        title="Means",
        caption="Means, with the best in bold and the second underlined.",
        panels=[panel],
        notes=notes,
        label=label_for("means", found, [measure.column for measure in measures], by_group, over),
    )
    return ResultTable(means(found, measures), table)


def _blocks(comparison: Comparison, by_group: bool, is_alone: bool) -> list[_Block]:
    """Each of a user's own sets has its columns, whether or not groups were asked for."""
    groups = sorted(
        set(comparison.scores(next(iter(comparison.methods)))["group"]), key=group_order
    )
    is_own = bool(comparison.example.fact("separate_sets"))
    if not by_group and not (is_own and len(groups) > 1):
        return [_Block(comparison.short_title, comparison)]
    if is_alone:
        whole = _Block("Mean" if is_own else "All", comparison)
        return [*(_Block(group, comparison, group) for group in groups), whole]
    parts = (_Block(f"{comparison.short_title}: {group}", comparison, group) for group in groups)
    return [*parts, _Block(comparison.short_title, comparison)]


def _column(block: _Block, measure: Measure, over: str | None) -> list[Cell]:
    def within(table: pd.DataFrame) -> pd.DataFrame:
        return table if block.group is None else table[table["group"] == block.group]

    comparison, values, spreads = block.comparison, [], []
    for method in comparison.methods:
        scores = within(comparison.scores(method))
        values.append(scores[measure.column].mean(skipna=False))
        if over == "trials":
            spreads.append(spread_over_trials(within(comparison.fits(method)), measure.column))
        else:
            spreads.append(spread_over_problems(scores, measure.column) if over else math.nan)
    marks = [comparison.provenance(method).marks for method in comparison.methods]
    cells = best_in_bold(values, marks, measure.digits, measure.higher_is_better, True)
    return [
        cell
        if math.isnan(spread)
        else cell._replace(text=f"{cell.text} ± {number(spread, measure.digits).text}")
        for cell, spread in zip(cells, spreads, strict=True)
    ]
