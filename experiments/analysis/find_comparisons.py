"""Resolve requested methods and data sets into ``Comparison`` objects."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ..records.identity import DATA
from .aggregate import in_order
from .caveats import listed
from .comparison import Comparison, Unfinished, row_label
from .requests import Request
from .rows import Row
from .runs import Condition, NothingSharedError, Runs, expand_group, get_condition, not_run_error
from .tuning import largest_shared_problems


def comparisons(
    runs: Runs, methods: list[str], datasets: list[str] | None, free: Collection[str] | None = ()
) -> list[Comparison]:
    """Return a comparison for each data set, and for each value of a ``free`` data setting.

    ``free`` names the settings in which a method's configurations may differ; None allows any.
    """
    requests = {text: runs.method(text) for text in methods}
    by_method = {
        text: runs.matching(request, None if request.is_swept else free)
        for text, request in requests.items()
    }
    tried = {
        text: by_method[text] + runs.failures_of(request) for text, request in requests.items()
    }
    for text, configs in tried.items():
        if not configs:
            raise not_run_error(requests[text], runs)
    found = []
    for data in [None] if datasets is None else map(runs.data, datasets):
        conditions = runs.conditions(data, tried, free or ())
        if data is None:  # the data of the user's own runs, if these methods ran on any of it
            own = set(map(get_condition, runs.own))
            if own.isdisjoint(conditions):
                _check_no_user_runs(runs, requests)
            conditions = [condition for condition in conditions if condition in own] or conditions
        for condition in conditions:
            configs_here = {
                text: _filter_by_condition(condition, rows) for text, rows in by_method.items()
            }
            only = runs.own_sets(condition) if data is None else None
            finder = _ComparisonFinder(runs, requests, configs_here, condition, only, free)
            try:
                found += finder.find(data)
            except NothingSharedError:
                if data is not None or (not found and condition == conditions[-1]):
                    raise
    return found


def _filter_by_condition(condition: Condition, rows: list[Row]) -> list[Row]:
    """Return the rows that ran on one variant of the data, with the default settings first."""
    found = [row for row in rows if get_condition(row) == condition]
    return sorted(found, key=lambda row: len(row.method_changes))


def _check_no_user_runs(runs: Runs, requests: dict[str, Request]) -> None:
    """Raise if the user has run any of the methods, so bundled results never pass as theirs."""
    names = {request.name for request in requests.values()}
    own = [f"{c.name} on {c.data_name}" for c in runs.own if c.method in names]
    if own:
        raise NothingSharedError(
            f"your folder has no data on which {listed(requests)} ran, as named. It has "
            f"{listed(own)}. Name those, or give datasets= for the bundled results"
        )


def _union(sets: Iterable[frozenset[str]]) -> frozenset[str]:
    return frozenset().union(*sets)


@dataclass
class _ComparisonFinder:
    """Builds the comparisons on one variant of the data. ``only`` limits a collection's sets."""

    runs: Runs
    requests: dict[str, Request]
    configs: dict[str, list[Row]]
    condition: Condition
    only: frozenset[str] | None
    free: Collection[str] | None

    def find(self, data: Request | None) -> list[Comparison]:
        """Return one comparison, or one for each set if every set has a method that failed."""
        group = data.group if data else None
        try:
            comparison = self._compare(group)
        except NothingSharedError:
            parts = self._unfinished_sets(group, ())
            if not parts:
                raise
            for part in parts:
                part.name = ":".join([str(part.group), *part.name.split(":")[1:]])
            return parts
        example = comparison.example
        if data is not None:
            free = self.free or ()
            swept = [key for key in example.data_changes if key in free and key not in data.given]
            comparison.name = ":".join([data.text, *example.pairs(swept)])
        elif example.data_variant:
            comparison.name += f" ({example.data_variant})"
        comparison.unfinished = self._unfinished_sets(group, comparison.problems)
        return [comparison]

    def _unfinished_sets(self, group: str | None, finished: Collection[str]) -> list[Comparison]:
        """Return a comparison for each set outside ``finished`` on which some method failed."""
        example = next((rows[0] for rows in self.configs.values() if rows), None)
        if example is None or not example.is_of_sets:
            return []
        names = set(self.runs.failures["group"].dropna()) - set(finished)
        if group is not None:
            names &= set(expand_group(example, group))
        parts = []
        for name in in_order(names, example):
            with suppress(NothingSharedError):
                parts.append(self._compare(name))
        return [part for part in parts if part.failed]

    def _compare(self, group: str | None) -> Comparison:
        """Compare the methods on a group of problems, except methods that finished none of them."""
        runs, failed = self.runs, self._failed_methods(group)
        stored = {text: rows for text, rows in self.configs.items() if text not in failed}
        if not stored or not all(stored.values()):
            where = group or self.condition[0]
            raise NothingSharedError(f"there are no shared problems on {where}")
        all_configs = [row for rows in stored.values() for row in rows]
        problems = self._finished_by_all(stored, group)
        # A pilot run on a few problems must not shrink the comparison. So choose the problems
        # first, and then drop the settings that have not run on all of them.
        for rows in stored.values():
            if len(rows) > 1:
                problems = largest_shared_problems([runs.attempted(row) & problems for row in rows])
        configs = {
            text: [row for row in rows if problems <= runs.attempted(row)]
            for text, rows in stored.items()
        }
        problems &= self._finished_by_all(configs, group)
        if not problems:
            raise runs.no_shared_problems(all_configs, group)
        attempted_by_method = [_union(map(runs.attempted, rows)) for rows in configs.values()]
        tuning_problems = frozenset.intersection(*attempted_by_method)
        runs.check_same_data([row for rows in configs.values() for row in rows], tuning_problems)
        comparison = Comparison(
            runs=runs,
            name=all_configs[0].data_name,
            asked=list(self.requests),
            methods={text: self.requests[text] for text in configs},
            configs=configs,
            problems=pd.Index(sorted(problems)),
            tuning_problems=tuning_problems,
            group=group,
            failed=failed,
            only=self.only,
            left_out={text: len(stored[text]) - len(configs[text]) for text in configs},
            never_finished={text: self._never_finished(text, problems) for text in configs},
        )
        for text, request in comparison.methods.items():
            if request.is_swept and comparison.count_settings(text) < 2:
                raise NothingSharedError(
                    f"{text} needs several settings to choose from, and only "
                    f"{configs[text][0].name} has run on {comparison.title}. Run the method with "
                    "grid=true, or sweep one of its parameters"
                )
        return comparison

    def _finished_by_all(self, configs: dict[str, list[Row]], group: str | None) -> frozenset[str]:
        """Return the problems that each method has finished with at least one setting."""
        by_method = [
            _union(self.runs.finished(row, group) for row in rows) for rows in configs.values()
        ]
        shared = frozenset.intersection(*by_method)
        return shared if self.only is None else shared & self.only

    def _failed_rows(self, text: str) -> list[Row]:
        free = None if self.requests[text].is_swept else self.free
        return _filter_by_condition(
            self.condition, self.runs.failures_of(self.requests[text], free)
        )

    def _never_finished(self, text: str, problems: frozenset[str]) -> list[Row]:
        """Return the method's settings that have no record and failed on all of ``problems``."""
        is_fixed = self.free is not None and all(key.startswith(DATA) for key in self.free)
        if is_fixed and not self.requests[text].is_swept:
            return []
        with_records = {row.name for row in self.configs[text]}
        rows = {row.name: row for row in map(Row.for_any_seed, self._failed_rows(text))}
        return [
            row
            for name, row in rows.items()
            if name not in with_records and problems <= self.runs.failed_problems(row)
        ]

    def _failed_methods(self, group: str | None) -> dict[str, Unfinished]:
        """Return the methods that have failures in a group, and no result with any setting."""
        runs, failed = self.runs, {}
        for text, request in self.requests.items():
            rows = self._failed_rows(text)
            if not rows or any(runs.finished(row, group) for row in self.configs[text]):
                continue
            fits = runs.failures[runs.failures["config_id"].isin([row.id for row in rows])]
            if group is not None:
                fits = fits[fits["group"].isin(expand_group(rows[0], group))]
            if len(fits):
                label = row_label(runs, request, rows[0])
                failed[text] = Unfinished(label, fits["kind"].mode()[0], len(fits))
        return failed
