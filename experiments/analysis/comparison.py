"""Methods side by side, on the problems that all of them ran with the same data."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..records.names import counted
from .aggregate import in_order
from .caveats import Concern, Provenance, listed
from .requests import ORACLE, Request
from .rows import Row
from .runs import Condition, NothingSharedError, Runs, condition_of, members_of, not_run
from .tuning import chosen_scores, oracle_choices, tuned_choices


class Unfinished(NamedTuple):
    """A method that has no result on some data, and why."""

    label: str
    why: str
    fits: int


@dataclass(eq=False)
class Comparison:
    """The configurations of each method on one form of one data set, and the shared problems.

    ``tuning_problems`` are those too, but of all the data set's groups. ``failed`` has the
    methods that were asked for, and finished none. ``unfinished`` has a comparison for each set
    that is left out of ``problems``, since a method failed on it.
    """

    runs: Runs
    name: str
    asked: list[str]
    methods: dict[str, Request]
    configs: dict[str, list[Row]]
    problems: pd.Index
    tuning_problems: pd.Index
    group: str | None = None
    failed: dict[str, Unfinished] = field(default_factory=dict)
    unfinished: list["Comparison"] = field(default_factory=list)
    _scores: dict[str, pd.DataFrame] = field(default_factory=dict)
    _provenances: dict[tuple[str, bool], Provenance] = field(default_factory=dict)

    @property
    def example(self) -> Row:
        """Return one of the compared configurations, to read the facts that they all share."""
        return next(iter(self.configs.values()))[0]

    @property
    def is_of_sets(self) -> bool:
        """Whether each problem is a data set of its own."""
        return self.example.is_of_sets

    def scores(self, method: str) -> pd.DataFrame:
        """Return a row for each shared problem."""
        if method not in self._scores:
            self._scores[method] = self._find_scores(method)
        return self._scores[method]

    def _find_scores(self, method: str) -> pd.DataFrame:
        if not self.methods[method].is_swept:
            return self.runs.scores(self.configs[method][0]).loc[self.problems]
        if self.methods[method].choice == ORACLE:
            return self.oracle(method)[0]
        if (tuned := self.tuned(method)) is None:
            raise ValueError(f"{method} needs other problems to be tuned on; {self.title} has one")
        return tuned

    def fits(self, method: str) -> pd.DataFrame:
        """Return the records behind a method's scores."""
        configs = self.configs[method]
        if not self.methods[method].is_swept:
            return self.runs.fits(configs[0], self.problems)
        choices = self.scores(method)["choice"]
        chosen = (self.runs.fits(c, choices.index[choices == k]) for k, c in enumerate(configs))
        return pd.concat(chosen)

    def provenance(self, method: str, of_all_settings: bool = False) -> Provenance:
        """Return what stands behind the method's figures, or behind all its swept settings."""
        if (method, of_all_settings) not in self._provenances:
            self._provenances[method, of_all_settings] = self._find_provenance(
                method, of_all_settings
            )
        return self._provenances[method, of_all_settings]

    def _find_provenance(self, method: str, of_all_settings: bool) -> Provenance:
        configs, label = self.configs[method], self.label(method)
        if of_all_settings:
            fits, label = self.runs.fits(configs[0], self.problems), self.family(method)
        else:
            fits = self.fits(method)
            configs = configs if self.methods[method].is_swept else configs[:1]
        groups = None if self.group is None else members_of(self.example, self.group)
        if self.unfinished:  # those failures have cells of their own
            groups = list(self.runs.scores(configs[0]).loc[self.problems, "group"])
        provenance = self.runs.provenance(configs, fits, label, self.short_title, groups)
        oracles = [name for name, request in self.methods.items() if request.choice == ORACLE]
        if method not in oracles or of_all_settings:
            return provenance
        return replace(
            provenance,
            is_oracle=True,
            has_fair_rivals=len(oracles) < len(self.methods),
            is_tuned_on_itself=False,
        )

    @property
    def title(self) -> str:
        """Return the data's title, with how it differs from the usual."""
        return self._title(short=False)

    @property
    def short_title(self) -> str:
        """Return the same for the head of a column."""
        return self._title(short=True)

    def _title(self, short: bool) -> str:
        titles, config = self.runs.titles, self.example
        problems = [*self.problems, *(name for part in self.unfinished for name in part.problems)]
        title = titles.data(
            config,
            in_order(set(problems), config) if self.is_of_sets else problems,
            self.group,
            short,
        )
        if not config.condition:
            return title if self.name == config.dataset else titles.of(self.name) or title
        return titles.of(self.name) or f"{title} ({config.condition})"

    def family(self, method: str) -> str:
        """Return the method's title without the settings that were swept."""
        config, given = self.configs[method][0], self.methods[method].given
        return self.runs.titles.method(config, [k for k in config.method_changes if k not in given])

    def label(self, method: str) -> str:
        """Return the method's name as a table shows it."""
        if method in self.failed:
            return self.failed[method].label
        return _label(self.runs, self.methods[method], self.configs[method][0])

    def failed_elsewhere(self, method: str) -> int:
        """Return the number of the method's fits that failed on the unfinished sets."""
        return sum(
            part.failed[method].fits if method in part.failed else part.provenance(method).failed
            for part in self.unfinished
        )

    def of_set(self, name: str) -> "Comparison":
        """Return the same comparison on one of its sets."""
        problems = pd.Index([name])
        return replace(
            self, problems=problems, group=name, unfinished=[], _scores={}, _provenances={}
        )

    def by_set(self) -> list["Comparison"]:
        """Return a comparison for each data set in it, in the order of tables."""
        if not self.is_of_sets:
            return [self]
        parts = {name: self.of_set(name) for name in self.problems}
        parts |= {part.problems[0]: part for part in self.unfinished}
        return [parts[name] for name in in_order(set(parts), self.example)]

    def default(self, method: str) -> pd.DataFrame | None:
        """Return the scores with no more settings changed than the name gives, if that ran."""
        first = self.configs[method][0]
        fixed = set(self.methods[method].given)
        if len({config.settings["features"] for config in self.configs[method]}) == 1:
            fixed.add("features")
        if set(first.method_changes) <= fixed:
            return self.runs.scores(first).loc[self.problems]
        return None

    def tuned(self, method: str) -> pd.DataFrame | None:
        """Return each problem's scores with the setting that was best on the other scenes."""
        tables = self._tables(method, self.tuning_problems)
        # Ties go by the order of the grid, so that adopting its best setting changes nothing.
        places = [
            len(tables) if c.place_in_grid is None else c.place_in_grid
            for c in self.configs[method]
        ]
        order = np.argsort(places, kind="stable")
        choices = tuned_choices(_errors([tables[k] for k in order]), tables[0]["scene"])
        if choices is None:
            return None
        choices = order[choices]
        return chosen_scores(tables, choices).assign(choice=choices).loc[self.problems]

    def oracle(self, method: str) -> tuple[pd.DataFrame, str]:
        """Return the scores and the name of the setting that is best on the test labels."""
        tables = self._tables(method, self.problems)
        choices = oracle_choices(_errors(tables), self.is_of_sets)
        best = self.configs[method][choices[0]].name if len(set(choices)) == 1 else "by set"
        return chosen_scores(tables, choices).assign(choice=choices), best

    def _tables(self, method: str, problems: pd.Index) -> list[pd.DataFrame]:
        return [self.runs.scores(config).loc[problems] for config in self.configs[method]]

    def coverage(self) -> str:
        """Return a sentence that says which problems are compared."""
        totals, count = self.example.data.totals, len(self.problems)
        groups = totals if self.group is None else members_of(self.example, self.group)
        total = sum(totals.get(group, 0) for group in groups)
        if self.is_of_sets:
            if not self.example.data.separate_sets:  # nobody has asked for the other sets
                total = max(
                    (len(set(self.runs.scores(c).index) & set(groups)) for c in self._own),
                    default=0,
                )
            count += len(self.unfinished)
            note = f"These are the {count:,} of {total:,} sets that all these methods ran."
            return Concern(note) if count < total else ""
        if count >= total:
            return f"{self.title}: {'all ' if count > 1 else ''}{counted(count, 'problem')}."
        return Concern(
            f"{self.title}: the {count:,} of {total:,} problems that all these methods ran."
        )

    @property
    def _own(self) -> list[Row]:
        return [configs[0] for configs in self.configs.values() if configs[0] in self.runs.own]


def _label(runs: Runs, request: Request, config: Row) -> str:
    hidden = [key for key in config.method_changes if key not in request.given]
    own = runs.titles.given.get(request.text) if request.text != request.name else None
    if own and (request.choice != ORACLE or ORACLE in own.lower()):
        return own
    return ", ".join(filter(None, [own or runs.titles.method(config, hidden), request.choice]))


def _errors(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table["error_pct"] for table in tables], axis=1, ignore_index=True)


def comparisons(
    runs: Runs, methods: list[str], datasets: list[str] | None, free: Collection[str] | None = ()
) -> list[Comparison]:
    """Return a comparison for each data set, or for each value of its ``free`` settings.

    Each method brings its configurations that differ in ``free``; with None, in anything.
    """
    requests = {text: runs.method(text) for text in methods}
    by_method = {
        text: runs.matching(request, None if request.is_swept else free)
        for text, request in requests.items()
    }
    tried = {text: by_method[text] + runs.failures_of(one) for text, one in requests.items()}
    for text, configs in tried.items():
        if not configs:
            raise not_run(requests[text], runs)
    found = []
    for data in [None] if datasets is None else map(runs.data, datasets):
        conditions = runs.conditions(data, tried, free or ())
        if data is None:  # the data of the user's own runs, if these methods ran on any of it
            own = set(map(condition_of, runs.own))
            if own.isdisjoint(conditions):
                _refuse_to_hide(runs, requests)
            conditions = [condition for condition in conditions if condition in own] or conditions
        for condition in conditions:
            try:
                found.append(_comparison(runs, requests, by_method, condition, data, free or ()))
            except NothingSharedError:
                if data is not None or (not found and condition == conditions[-1]):
                    raise
    return found


def _refuse_to_hide(runs: Runs, requests: dict[str, Request]) -> None:
    """Raise if the user has run these methods, so that bundled results never pass for theirs."""
    names = {request.name for request in requests.values()}
    if own := [f"{c.name} on {c.data_name}" for c in runs.own if c.method in names]:
        raise NothingSharedError(
            f"your folder has no data on which {listed(requests)} ran, as named. It has "
            f"{listed(own)}. Name those, or give datasets= for the bundled results"
        )


def _comparison(
    runs: Runs,
    requests: dict[str, Request],
    by_method: dict[str, list[Row]],
    condition: Condition,
    data: Request | None,
    free: Collection[str],
) -> Comparison:
    configs = {
        text: sorted(
            (config for config in of_method if condition_of(config) == condition),
            key=lambda config: len(config.method_changes),  # the default first
        )
        for text, of_method in by_method.items()
    }
    configs = {text: _of_latest_grid(of_method) for text, of_method in configs.items()}
    comparison = _of_finishers(runs, requests, configs, condition, data.group if data else None)
    example = comparison.example
    if data is not None:
        swept = [key for key in example.data_changes if key in free and key not in data.given]
        comparison.name = ":".join([data.text, *example.pairs(swept)])
    elif example.data_variant:
        comparison.name += f" ({example.data_variant})"
    if comparison.is_of_sets and len(runs.failures):
        sets = set(runs.failures["group"].dropna()) - set(comparison.problems)
        if comparison.group:
            sets &= set(members_of(example, comparison.group))
        for name in sorted(sets):
            with suppress(NothingSharedError):
                comparison.unfinished.append(
                    _of_finishers(runs, requests, configs, condition, name)
                )
    return comparison


def _of_finishers(
    runs: Runs,
    requests: dict[str, Request],
    configs: dict[str, list[Row]],
    condition: Condition,
    group: str | None,
) -> Comparison:
    """Compare the methods on a group of problems, less those that failed on all of it."""
    failed = {}
    for text, request in requests.items():
        for config in (c for c in runs.failures_of(request) if condition_of(c) == condition):
            fits = runs.failures[runs.failures["config_id"] == config.id]
            tables = list(map(runs.scores, configs[text]))
            if group is not None:
                fits = fits[fits["group"].isin(members_of(config, group))]
                tables = [t[t["group"].isin(members_of(config, group))] for t in tables]
            if len(fits) and not (tables and all(map(len, tables))):
                failed[text] = Unfinished(
                    _label(runs, request, config), fits["kind"].mode()[0], len(fits)
                )
    configs = {text: of_method for text, of_method in configs.items() if text not in failed}
    if not configs or not all(configs.values()):
        raise NothingSharedError(f"there are no shared problems on {group or condition[0]}")
    everyone = [config for of_method in configs.values() for config in of_method]
    problems = runs.shared_problems(everyone, group)
    return Comparison(
        runs=runs,
        name=everyone[0].data_name,
        asked=list(requests),
        methods={text: requests[text] for text in configs},
        configs=configs,
        problems=problems,
        tuning_problems=runs.shared_problems(everyone) if group else problems,
        group=group,
        failed=failed,
    )


def _of_latest_grid(configs: list[Row]) -> list[Row]:
    """Leave out the settings that a later grid has dropped, since a fresh folder lacks them."""
    if sum(config.place_in_grid is not None for config in configs) < 2:
        return configs
    return [c for c in configs if not c.has_left_grid or not c.method_changes]
