"""``Comparison``: several methods' results on the problems that all ran with the same data."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..records.names import format_count
from .aggregate import in_order
from .caveats import Concern, Provenance, Tuning, listed
from .requests import ORACLE, TUNED, Request
from .rows import Row
from .runs import Runs, expand_group
from .titles import Titles
from .tuning import Selection, select_oracle, select_tuned


class Unfinished(NamedTuple):
    """A method with no result on some data: its label, the cause, and the failed fits' count."""

    label: str
    why: str
    fits: int


@dataclass(eq=False)
class Comparison:
    """Each method's configurations on one variant of one data set, and the shared problems.

    ``asked`` lists the requested methods in order. ``failed`` holds the requested methods that
    finished no problem, and ``methods`` the others. ``tuning_problems`` are the problems, in any
    group, that all methods have run. ``unfinished`` has a comparison for each set that is left out
    of ``problems`` because a method failed on the set.
    """

    runs: Runs
    name: str
    asked: list[str]
    methods: dict[str, Request]
    configs: dict[str, list[Row]]
    problems: pd.Index
    tuning_problems: frozenset[str]
    group: str | None = None
    failed: dict[str, Unfinished] = field(default_factory=dict)
    unfinished: list["Comparison"] = field(default_factory=list)
    only: frozenset[str] | None = None  # the sets of a collection that the user has run
    # By method: the number of settings that lack some problems, and those that failed on all.
    left_out: dict[str, int] = field(default_factory=dict)
    never_finished: dict[str, list[Row]] = field(default_factory=dict)
    _scores: dict[str, pd.DataFrame] = field(default_factory=dict)
    _selections: dict[tuple[str, str], Selection | None] = field(default_factory=dict)
    _provenances: dict[tuple[str, bool], Provenance] = field(default_factory=dict)

    @property
    def example(self) -> Row:
        """One of the compared configurations, for reading the facts that all share."""
        return next(iter(self.configs.values()))[0]

    @property
    def is_of_sets(self) -> bool:
        """Whether each problem is a data set of its own."""
        return self.example.is_of_sets

    def scores(self, method: str) -> pd.DataFrame:
        """Return a method's mean scores, with a row for each shared problem."""
        if method not in self._scores:
            self._scores[method] = self._find_scores(method)
        return self._scores[method]

    def _find_scores(self, method: str) -> pd.DataFrame:
        if not self.methods[method].is_swept:
            return self.runs.scores(self.configs[method][0]).loc[self.problems]
        return self._requested_selection(method).scores

    def _requested_selection(self, method: str) -> Selection:
        selection = self.selection(method, self.methods[method].choice)
        if selection is None:
            raise ValueError(f"{method} needs other problems to be tuned on; {self.title} has one")
        return selection

    def selection(self, method: str, kind: str) -> Selection | None:
        """Return the settings that tuning or the oracle selects. None if tuning is impossible."""
        if (method, kind) not in self._selections:
            arguments = self.runs, self.configs[method], self.problems
            if kind == ORACLE:
                self._selections[method, kind] = select_oracle(*arguments)
            else:
                self._selections[method, kind] = select_tuned(*arguments, self.tuning_problems)
        return self._selections[method, kind]

    def count_settings(self, method: str, selection: Selection | None = None) -> int:
        """Return how many settings of a method have run on these problems, failed or not."""
        settings = self.configs[method] if selection is None else selection.settings
        return len(settings) + len(self.never_finished[method])

    def fits(self, method: str) -> pd.DataFrame:
        """Return the records behind a method's scores."""
        if not self.methods[method].is_swept:
            return self.runs.fits(self.configs[method][0], self.problems)
        return self._fits_of(self._requested_selection(method).pairs())

    def _fits_of(self, pairs: list[tuple[Row, str]]) -> pd.DataFrame:
        """Return the records of these pairs of a setting and a problem."""
        wanted, rows = set(pairs), dict.fromkeys(row for row, _ in pairs)
        frames = [self.runs.fits(row) for row in rows]
        # Filtering once is much faster than filtering each frame.
        mask = [
            (row, problem) in wanted
            for row, frame in zip(rows, frames, strict=True)
            for problem in frame["problem"].tolist()
        ]
        fits = pd.concat(frames) if frames[1:] else frames[0]
        return fits if all(mask) else fits[np.array(mask)]

    def provenance(self, method: str, of_all_settings: bool = False) -> Provenance:
        """Return the provenance of a method's row, or of its default, tuned and oracle values."""
        if (method, of_all_settings) not in self._provenances:
            self._provenances[method, of_all_settings] = self._find_provenance(
                method, of_all_settings
            )
        return self._provenances[method, of_all_settings]

    def _find_provenance(self, method: str, of_all_settings: bool) -> Provenance:
        configs, label, request = self.configs[method], self.label(method), self.methods[method]
        selection = None
        if of_all_settings:
            selection = self.selection(method, ORACLE)
            pairs = [(configs[0], problem) for problem in self.problems.tolist()]
            for shown in filter(None, [selection, self.selection(method, TUNED)]):
                pairs += shown.pairs()
            fits, label = self._fits_of(pairs), self.family(method)
        elif request.is_swept:
            fits, selection = self.fits(method), self._requested_selection(method)
        else:
            fits, configs = self.fits(method), configs[:1]
        groups = None if self.group is None else expand_group(self.example, self.group)
        if self.unfinished:  # failures on those sets are shown in separate cells
            groups = list(fits["group"].unique())
        provenance = self.runs.provenance(configs, fits, label, self.short_title, groups)
        if selection is None or self.count_settings(method) < 2:
            return provenance
        provenance = replace(provenance, tuning=self._tuning(method, selection))
        oracles = [name for name, other in self.methods.items() if other.choice == ORACLE]
        if method not in oracles or of_all_settings:
            return provenance
        return replace(
            provenance,
            is_oracle=True,
            has_fair_rivals=len(oracles) < len(self.methods),
            is_tuned_on_itself=False,
        )

    def _tuning(self, method: str, selection: Selection) -> Tuning:
        """Describe the selection of a method's settings, for the notes."""
        failed_problems = {row.name: list(self.problems) for row in self.never_finished[method]}
        for row in selection.settings:
            failed_problems[row.name] = sorted(set(self.problems) - self.runs.finished(row))
        failures = []
        for name, problems in failed_problems.items():
            if problems:
                sets = [self.runs.titles.group(self.example, problem) for problem in problems]
                where = listed(sets) if self.is_of_sets else format_count(len(problems), "problem")
                pairs = ", ".join(name.removeprefix(self.methods[method].name).split(":")[1:])
                failures.append(f"{pairs or 'the default'} on {where}")
        lacks = ""
        if selection.criterion.name != self.runs.criterion.name:  # tuning fell back on the error
            lacks = self.runs.criterion.plain_title
        return Tuning(
            family=self.family(method),
            settings=self.count_settings(method, selection),
            criterion=selection.criterion.plain_title,
            lacks=lacks,
            left_out=self.left_out[method] + len(self.configs[method]) - len(selection.settings),
            failures=tuple(failures),
        )

    @property
    def title(self) -> str:
        """The data set's title, with any data settings that differ from the defaults."""
        return self._title(short=False)

    @property
    def short_title(self) -> str:
        """A shorter form of ``title``, for a column header."""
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
        return row_label(self.runs, self.methods[method], self.configs[method][0])

    def failed_elsewhere(self, method: str) -> int:
        """Return the number of the method's fits that failed on the unfinished sets."""
        return sum(
            part.failed[method].fits if method in part.failed else part.provenance(method).failed
            for part in self.unfinished
        )

    def of_set(self, name: str) -> "Comparison":
        """Return the comparison restricted to one data set of the collection."""
        problems = pd.Index([name])
        caches: dict[str, Any] = {"_scores": {}, "_selections": {}, "_provenances": {}}
        return replace(self, problems=problems, group=name, unfinished=[], **caches)

    def titled(self, titles: Titles) -> "Comparison":
        """Return a copy of the comparison that uses the given titles."""
        return replace(self, runs=self.runs.titled(titles.given), _provenances={})

    def named_groups(self) -> list[str]:
        """Return the groups, or the sets, that the requested data name covers."""
        if self.group is None:
            return list(self.example.data.totals)
        return expand_group(self.example, self.group)

    def by_set(self) -> list["Comparison"]:
        """Return a comparison for each data set of the collection, in table order."""
        if not self.is_of_sets:
            return [self]
        parts = {name: self.of_set(name) for name in self.problems}
        parts |= {part.problems[0]: part for part in self.unfinished}
        return [parts[name] for name in in_order(set(parts), self.example)]

    def default(self, method: str) -> pd.DataFrame | None:
        """Return the scores with the method's default settings, or None if those did not run.

        Settings that are given in the method's name count as defaults.
        """
        first = self.configs[method][0]
        fixed = set(self.methods[method].given)
        if len({config.settings["features"] for config in self.configs[method]}) == 1:
            fixed.add("features")
        if set(first.method_changes) <= fixed:
            return self.runs.scores(first).reindex(self.problems)  # NaN where it failed
        return None

    def coverage(self) -> str:
        """Return a sentence that says which problems are compared."""
        totals, count = self.example.data.totals, len(self.problems)
        groups = self.named_groups()
        total = sum(totals.get(group, 0) for group in groups)
        if self.is_of_sets:
            if not self.example.data.separate_sets:  # count only the sets that the user has run
                total = max(
                    (len(set(self.runs.scores(c).index) & set(groups)) for c in self._user_configs),
                    default=0,
                )
                total = min(total, len(self.only)) if self.only else total
            count += len(self.unfinished)
            note = f"These are the {count:,} of {total:,} sets that all these methods ran."
            return Concern(note) if count < total else ""
        if count >= total:
            return f"{self.title}: {'all ' if count > 1 else ''}{format_count(count, 'problem')}."
        return Concern(
            f"{self.title}: the {count:,} of {total:,} problems that all these methods ran."
        )

    @property
    def _user_configs(self) -> list[Row]:
        return [configs[0] for configs in self.configs.values() if configs[0] in self.runs.own]


def row_label(runs: Runs, request: Request, config: Row) -> str:
    """Return the label of a method's row: its title, given settings, and tuned or oracle."""
    hidden = [key for key in config.method_changes if key not in request.given]
    user_title = runs.titles.given.get(request.text) if request.text != request.name else None
    if user_title and (request.choice != ORACLE or ORACLE in user_title.lower()):
        return user_title
    return ", ".join(
        filter(None, [user_title or runs.titles.method(config, hidden), request.choice])
    )
