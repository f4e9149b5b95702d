"""Methods side by side, on the problems that all of them ran with the same data."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..records.names import counted
from .aggregate import in_order
from .caveats import Concern, Provenance, Tuning, listed
from .requests import ORACLE, TUNED, Request
from .rows import Row
from .runs import Runs, members_of
from .titles import Titles
from .tuning import Selection, select_oracle, select_tuned


class Unfinished(NamedTuple):
    """A method that has no result on some data, and why."""

    label: str
    why: str
    fits: int


@dataclass(eq=False)
class Comparison:
    """The configurations of each method on one form of one data set, and the shared problems.

    ``tuning_problems`` are those that all have run, in any group. ``failed`` has the
    methods that were asked for, and finished none. ``unfinished`` has a comparison for each set
    that is left out of ``problems``, since a method failed on it.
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
    # For each method: how many settings lack some of the problems, and which failed on all.
    left_out: dict[str, int] = field(default_factory=dict)
    never_finished: dict[str, list[Row]] = field(default_factory=dict)
    _scores: dict[str, pd.DataFrame] = field(default_factory=dict)
    _selections: dict[tuple[str, str], Selection | None] = field(default_factory=dict)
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
        """Return what stands behind the method's figures, or behind all its swept settings."""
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
        groups = None if self.group is None else members_of(self.example, self.group)
        if self.unfinished:  # those failures have cells of their own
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
        """Return what the notes must say about the selection of a method's settings."""
        lost = {row.name: list(self.problems) for row in self.never_finished[method]}
        for row in selection.settings:
            lost[row.name] = sorted(set(self.problems) - self.runs.finished(row))
        failures = []
        for name, problems in lost.items():
            if problems:
                sets = [self.runs.titles.group(self.example, problem) for problem in problems]
                where = listed(sets) if self.is_of_sets else counted(len(problems), "problem")
                pairs = ", ".join(name.removeprefix(self.methods[method].name).split(":")[1:])
                failures.append(f"{pairs or 'the default'} on {where}")
        return Tuning(
            family=self.family(method),
            settings=self.count_settings(method, selection),
            criterion=selection.criterion.plain_title,
            lacks=self.runs.criterion.plain_title
            * (selection.criterion.name != self.runs.criterion.name),
            left_out=self.left_out[method] + len(self.configs[method]) - len(selection.settings),
            failures=tuple(failures),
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
        return row_label(self.runs, self.methods[method], self.configs[method][0])

    def failed_elsewhere(self, method: str) -> int:
        """Return the number of the method's fits that failed on the unfinished sets."""
        return sum(
            part.failed[method].fits if method in part.failed else part.provenance(method).failed
            for part in self.unfinished
        )

    def of_set(self, name: str) -> "Comparison":
        """Return the same comparison on one of its sets."""
        problems = pd.Index([name])
        caches: dict[str, Any] = {"_scores": {}, "_selections": {}, "_provenances": {}}
        return replace(self, problems=problems, group=name, unfinished=[], **caches)

    def titled(self, titles: Titles) -> "Comparison":
        """Return the same comparison, printed with other titles."""
        return replace(self, runs=self.runs.titled(titles.given), _provenances={})

    def named_groups(self) -> list[str]:
        """Return the groups, or the sets, that the name of the data stands for."""
        if self.group is None:
            return list(self.example.data.totals)
        return members_of(self.example, self.group)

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
            return self.runs.scores(first).reindex(self.problems)  # NaN where it failed
        return None

    def coverage(self) -> str:
        """Return a sentence that says which problems are compared."""
        totals, count = self.example.data.totals, len(self.problems)
        groups = self.named_groups()
        total = sum(totals.get(group, 0) for group in groups)
        if self.is_of_sets:
            if not self.example.data.separate_sets:  # nobody has asked for the other sets
                total = max(
                    (len(set(self.runs.scores(c).index) & set(groups)) for c in self._own),
                    default=0,
                )
                total = min(total, len(self.only)) if self.only else total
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


def row_label(runs: Runs, request: Request, config: Row) -> str:
    """Return the label of a method's row: its title, given settings, and tuned or oracle."""
    hidden = [key for key in config.method_changes if key not in request.given]
    own = runs.titles.given.get(request.text) if request.text != request.name else None
    if own and (request.choice != ORACLE or ORACLE in own.lower()):
        return own
    return ", ".join(filter(None, [own or runs.titles.method(config, hidden), request.choice]))
