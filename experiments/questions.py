"""Turn the arguments of ``Results`` methods into comparisons, curves and styled tables."""

import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from .analysis.ablation import ablation_rows
from .analysis.comparison import Comparison
from .analysis.curves import SIZES, Curves, curves, size_curves, time_curves
from .analysis.find_comparisons import comparisons
from .analysis.histories import series_names
from .analysis.measures import MEASURES, TIME, Measure
from .analysis.published import Quote
from .analysis.requests import split_names
from .analysis.runs import Runs
from .analysis.titles import plain_key
from .analysis.unnamed import method_names, resolve_methods_and_measures, swept_keys
from .records.identity import DATA
from .tables.means import means_table
from .tables.result_table import ResultTable, Style

Names = Any  # a list of names, one name, or several with commas between them
_log = logging.getLogger(__name__)


class Question(NamedTuple):
    """The inputs of a table. ``free`` names the settings in which a method's runs may differ."""

    runs: Runs
    methods: list[str]
    datasets: Names
    measures: list[Measure]
    free: Iterable[str] | None = ()


def styled_table(
    make: Callable[[list[Comparison], list[Measure]], ResultTable], question: Question
) -> ResultTable:
    """Build a table with ``make``, and attach a function that rebuilds it in another style."""

    def in_style(style: Style) -> ResultTable:
        runs = with_titles(question.runs, style.titles)
        found = compare_named(runs, question.methods, question.datasets, question.free)
        shown = [m.styled(style.percent, style.digits, runs.titles) for m in question.measures]
        return make(found, shown)

    return replace(in_style(Style()), remake=lambda style: in_style(style).table)


def ablation_table(
    runs: Runs,
    names: list[str],
    measures: list[Measure],
    datasets: Names,
    over: Names,
    by_group: bool,
    spread: bool | str,
    quotes: Sequence[Quote] = (),
) -> ResultTable:
    """Return a table of means with a row for each combination of the settings ``over``."""
    keys = swept_keys(runs, over, names) or changed_keys(runs, names)
    rows = ablation_rows(runs, names, datasets and split_names(datasets), keys)
    return styled_table(
        lambda found, shown: means_table(found, shown, by_group, spread, rows, quotes),
        Question(runs, list(rows or names), datasets, measures),
    )


def tuning_question(
    runs: Runs, methods: Names, datasets: Names, over: Names, measure: Any
) -> Question:
    """Return the inputs of a tuning table, which includes all of each method's swept settings."""
    runs, names, measures = resolve_methods_and_measures(runs, methods, [measure], swept=True)
    return Question(runs, names, datasets, measures, swept_keys(runs, over, names))


def history_comparisons(
    runs: Runs, series: str, methods: Names, datasets: Names
) -> list[Comparison]:
    """Return comparisons of the fits whose history has the named series."""
    records = runs.records
    # Searching the JSON text for the key avoids parsing every history.
    fits = records[[f"{json.dumps(series)}:" in text for text in records["history"]]]
    with_series = set(fits["method"])
    lacking = {runs.method(text).name for text in split_names(methods or [])} - with_series
    if lacking or not with_series:
        raise ValueError(
            f"{min(lacking, default='this folder')} has no history of {series!r}; the series "
            f"are {', '.join(series_names(records)) or 'none'}. A baseline needs history=true"
        )
    runs = Runs(fits, runs.failures).titled(runs.titles.given)
    names = [name for name in method_names(runs, methods) if runs.method(name).name in with_series]
    return compare_named(runs, names, datasets)


def with_titles(runs: Runs, titles: Mapping[str, str] | None) -> Runs:
    """Return the runs with the given titles, and warn of each name that matches nothing."""
    if titles:
        names: set[str] = set()
        for config in (*runs.configs, *runs.failed.values()):
            names.update([config.method, config.method_title, config.dataset])
            names.update(config.data.totals, config.data.subtotals, config.settings)
        known = {plain_key(name.removeprefix(DATA)) for name in names}
        for measure in (*runs.measures, *MEASURES.values()):
            known |= set(map(plain_key, (measure.name, measure.title, measure.plain_title)))
        for name in titles:
            if known.isdisjoint(map(plain_key, (name, name.partition(":")[0]))):
                _log.warning(
                    "titles= has %r, which names no method, data set, measure or setting.", name
                )
    return runs.titled(titles)


def is_switch(runs: Runs, key: str) -> bool:
    """Return whether a setting only turns a part of a method on or off."""
    values = [config.settings[key] for config in runs.configs if key in config.settings]
    return not key.startswith(DATA) and all(isinstance(value, bool) for value in values)


def compare_named(
    runs: Runs, names: list[str], datasets: Names, free: Iterable[str] | None = ()
) -> list[Comparison]:
    """Return the comparisons on the data sets that a user has named, or on all."""
    dataset_names = None if datasets is None else split_names(datasets)
    return comparisons(runs, names, dataset_names, None if free is None else list(free))


def changed_keys(runs: Runs, names: list[str]) -> list[str]:
    """Return the keys of the named methods' settings that any run has changed."""
    methods = {runs.method(text).name for text in names}
    configs = [config for config in runs.configs if config.method in methods]
    return list(dict.fromkeys(key for config in configs for key in config.method_changes))


def require_one_comparison(found: list[Comparison], subject: str) -> Comparison:
    """Return the only comparison, or raise an error that asks the user to choose a data set."""
    if len(found) > 1:
        names = ", ".join(comparison.name for comparison in found)
        raise ValueError(f"{subject} on several data sets; choose dataset= from {names}")
    return found[0]


def curve_figures(
    runs: Runs, names: list[str], datasets: Names, over: list[str], measure: Measure
) -> list[list[Curves]]:
    """Return the data of the figures of a measure against ``over``: a list of panels for each."""
    measure, only_own = measure.styled(titles=runs.titles), datasets is None
    if set(over) & set(SIZES):
        if len(over) > 1:
            raise ValueError(f"{' and '.join(SIZES)} can be axes of curves, but not of a heat map")
        found = compare_named(runs, names, datasets)
        if measure.column == TIME.column:
            return [[time_curves(found, over[0], measure)]]
        return [[size_curves(comparison, over[0], measure)] for comparison in found]
    keys = swept_keys(runs, over, names) or []
    if datasets is None:
        found = compare_named(runs, names, None, keys)
        # Name each variant of the data on which the keys were swept, leaving the keys out.
        variants = []
        for comparison in found:
            for config in chain.from_iterable(comparison.configs.values()):
                if set(keys) & set(config.changed):
                    fixed = [key for key in config.data_changes if key not in keys]
                    variants.append(":".join([config.dataset, *config.pairs(fixed)]))
        datasets = list(dict.fromkeys(variants)) or [found[0].example.dataset]
    figures: dict[str, list[Curves]] = {}
    for name in split_names(datasets):
        for panel in curves(runs, names, name, keys, measure, only_own):
            figures.setdefault(panel.dataset, []).append(panel)
    return list(figures.values())
