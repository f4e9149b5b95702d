"""Decides which tables and figures ``Results.write`` and `rcur compare` make."""

import logging
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..analysis.comparison import Comparison
from ..analysis.curves import SIZES, Curves
from ..analysis.histories import History, series_names
from ..analysis.measures import ERROR, TIME, Measure
from ..analysis.requests import split_names
from ..analysis.runs import NothingSharedError, Runs
from ..analysis.significance import Ranking
from ..analysis.summaries import mean_ranks
from ..analysis.unnamed import has_run, resolve_methods_and_measures, swept_keys
from ..output.comparison_files import ComparisonFiles
from ..questions import (
    Names,
    ablation_table,
    compare_named,
    curve_figures,
    history_comparisons,
    is_switch,
    with_titles,
)
from ..records.identity import DATA
from ..tables.comparisons import ranks_table, tests_table
from ..tables.means import means_table
from ..tables.result_table import ResultTable
from ..tables.tuning import chosen_table, tuned_table
from .published import VerdictTable, check_published
from .published_files import read_quotes

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class CompareOptions:
    """The arguments of ``Results.write``, where they are documented."""

    methods: Names
    datasets: Names
    measures: Any
    over: Names
    by_group: bool
    spread: bool | str
    label: str | None
    caption: str | None
    affinities: str | None
    history: Names
    problem: str | None
    log: bool
    escape: bool
    notes: bool | None
    titles: Mapping[str, str] | None
    percent: bool | None
    digits: int | None
    versus: str | None
    quoted: str | os.PathLike[str] | None
    embedding: str | None
    published: str | os.PathLike[str] | None


class ComparisonBuilder:
    """Builds the outputs of a comparison. An output that does not apply is None or empty."""

    def __init__(self, all_runs: Runs, options: CompareOptions) -> None:
        self._all_runs, self._options = all_runs, options
        self._over = [] if options.over is None else split_names(options.over)
        self._is_swept = bool(self._over) and self._over[0] not in SIZES
        runs, self._names, self._measures = resolve_methods_and_measures(
            all_runs, options.methods, options.measures, self._is_swept
        )
        self._runs = with_titles(runs, options.titles)
        style = options.percent, options.digits, self._runs.titles
        self._styled = [measure.styled(*style) for measure in self._measures]
        # The swept settings. None means all the settings that each method swept.
        self._keys = swept_keys(self._runs, self._over, self._names) if self._is_swept else []
        self._data_keys = [key for key in self._keys or () if key.startswith(DATA)]
        self._switches = [key for key in self._keys or () if is_switch(self._runs, key)]
        self._grid_cache: dict[str, list[Comparison]] = {}

    def build(self) -> ComparisonFiles:
        """Return all the tables, and the data of the figures."""
        options = self._options
        verdicts = self._build_verdict_table()
        tables = [
            self._build_means_table(),
            self._build_tests_table(),
            self._build_ranks_table(),
            self._build_ablation_table(),
        ]
        tables += [self._build_chosen_table(), *self._build_tuning_tables(), verdicts]
        return ComparisonFiles(
            tables=[table for table in tables if table is not None],
            comparisons=self._comparisons,
            ranking=self._ranking,
            curves=self._collect_curves(),
            with_time=TIME in self._measures,
            affinities=options.affinities,
            embedding=options.embedding,
            titles=self._runs.titles,
            results_folder=self._runs.folder,
            histories=list(map(self._collect_history, split_names(options.history or []))),
            plots=[] if verdicts is None else [verdicts.draw()],
            escape=options.escape,
            notes=options.notes,
        )

    @cached_property
    def _comparisons(self) -> list[Comparison]:
        names, versus = self._names, self._options.versus
        if self._is_swept:  # a method whose default has not run appears only in the tuning table
            names = [name for name in names if has_run(self._runs, name)]
        if versus is not None and versus not in names:
            raise ValueError(f"versus={versus} must be one of the methods: {', '.join(names)}")
        if not names:
            return []
        try:
            return compare_named(self._runs, names, self._options.datasets, self._data_keys)
        except NothingSharedError as error:
            if self._options.published is None:
                raise
            # Each published number is checked on its own, and needs no shared problems.
            _log.warning("There is no table of means: %s", error)
            return []

    @cached_property
    def _ranking(self) -> Ranking | None:
        return mean_ranks(self._comparisons, self._measures[0])

    def _build_means_table(self) -> ResultTable | None:
        if not self._comparisons:
            return None
        options = self._options
        quotes = read_quotes(options.quoted, self._measures) if options.quoted else []
        table = means_table(
            self._comparisons, self._styled, options.by_group, options.spread, quotes=quotes
        )
        return table.titled(options.label, options.caption)

    def _build_tests_table(self) -> ResultTable | None:
        if not self._comparisons:
            return None
        return tests_table(self._comparisons, self._styled[0], self._options.versus)

    def _build_ranks_table(self) -> ResultTable | None:
        if self._ranking is None:
            return None
        return ranks_table(self._comparisons, self._ranking, self._styled[0])

    def _build_ablation_table(self) -> ResultTable | None:
        if not self._keys or self._data_keys:
            return None
        options = self._options
        request = (self._runs, self._names, self._measures)
        try:
            table = ablation_table(*request, options.datasets, self._over, False, options.spread)
        except NothingSharedError:  # the tuning table raises the same error, with more detail
            return None
        return table.styled(options.titles, options.percent, options.digits)

    @property
    def _is_tuned(self) -> bool:
        # Neither the data nor the switches of an ablation are tuned.
        return self._keys is None or len(self._keys) > len(self._data_keys + self._switches)

    def _compare_grids(self, criterion: Measure) -> list[Comparison]:
        """Return the cached comparisons of all swept settings, measured by ``criterion``."""
        if criterion.name not in self._grid_cache:
            runs, datasets = self._runs.measuring([criterion]), self._options.datasets
            self._grid_cache[criterion.name] = compare_named(
                runs, self._names, datasets, self._keys
            )
        return self._grid_cache[criterion.name]

    def _build_chosen_table(self) -> ResultTable | None:
        """Return the table of chosen settings, or None if no method has several settings."""
        if self._is_tuned:
            comparisons = self._compare_grids(self._runs.criterion)
        else:
            comparisons = self._comparisons
        is_used = any(c.count_settings(method) > 1 for c in comparisons for method in c.methods)
        return chosen_table(comparisons) if is_used else None

    def _build_tuning_tables(self) -> list[ResultTable]:
        """Return the tuning table for the first measure, followed by the one for the error."""
        if not self._is_tuned:
            return []
        style = self._options.percent, self._options.digits, self._runs.titles
        criteria = {measure.name: measure for measure in (self._runs.criterion, ERROR)}
        return [
            tuned_table(self._compare_grids(criterion), criterion.styled(*style))
            for criterion in criteria.values()
        ]

    def _build_verdict_table(self) -> VerdictTable | None:
        options = self._options
        if options.published is None:
            return None
        request = options.methods, options.datasets, options.measures, options.titles
        table = check_published(self._all_runs, options.published, *request)
        return table.styled(percent=options.percent, digits=options.digits)

    def _collect_curves(self) -> list[list[Curves]]:
        if self._keys is None or len(self._over) not in (1, 2) or self._switches:
            return []
        datasets = self._options.datasets
        return curve_figures(self._runs, self._names, datasets, self._over, self._measures[0])

    def _collect_history(self, series: str) -> History:
        options, runs = self._options, self._all_runs
        # The tables may also have methods that keep no history.
        methods = []
        for text in split_names(options.methods or []):
            records = runs.records[runs.records["method"] == runs.method(text).name]
            if series in series_names(records):
                methods.append(text)
        comparisons = history_comparisons(
            runs.titled(options.titles), series, methods or options.methods, options.datasets
        )
        return History(comparisons, series, options.problem, options.log)
