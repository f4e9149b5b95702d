"""Finds the records that a request means, and the problems on which they can be compared."""

import copy
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ...conf.catalog import standard_set
from ..records.names import without_suffix
from ..records.side_files import Truth, read_truths
from .by_set import settings_by_set
from .caveats import Provenance, listed
from .measures import ERROR, MEASURES, Measure
from .own_measures import measure_column
from .recipes import name_recipes
from .requests import Request
from .rows import BY_SET, Row, read_rows
from .scores import per_problem
from .titles import Titles, plain_key

# What the records of a store lack until they have been chosen for tables.
_ABSENT = {"outdated": False, "unchecked": False, "old_version": "", "reference": False}
Condition = tuple[str, str]  # a data set's name, and how its data differs from the usual


class NothingSharedError(ValueError):
    """The methods ran on no common problem."""


def condition_of(config: Row) -> Condition:
    """Return the data and its settings, which compared configurations must share."""
    return config.dataset, config.condition


def of_one_version(configs: list[Row]) -> list[Row]:
    """Return the configurations that count, or if none does, those of the code that ran last."""
    if not configs:
        return []
    best = max(configs, key=lambda config: (not config.old_version, config.finished))
    return [config for config in configs if config.old_version == best.old_version]


class Runs:
    """Records that count, by configuration, and the fits that failed.

    ``folder`` holds the true labels, from which further measures are computed.
    """

    def __init__(
        self,
        records: pd.DataFrame,
        failures: pd.DataFrame | None = None,
        folder: Path | None = None,
    ) -> None:
        self.folder = folder
        absent = {column: value for column, value in _ABSENT.items() if column not in records}
        self.records = records.assign(
            **absent,
            acc_pct=100 - records["error_pct"],
            iterations=records["n_iter"].where(records["n_iter"] >= 0),
        )
        if failures is None:
            failures = pd.DataFrame(columns=["config_id", "problem", "group"])
        self.failures = failures
        #: The configurations of the fits that failed, which may have no record.
        self.failed = read_rows(self.failures) if "about" in self.failures else {}
        self.titles = Titles()
        #: The measures that were asked for. ``fits`` computes those that are not stored.
        self.measures: list[Measure] = []
        self.columns = [m.column for m in MEASURES.values() if m.column in self.records]
        self._truths: dict[str, Truth] = {}
        #: Each stored configuration, by its id.
        self.stored = read_rows(self.records)
        own_ids = {
            *self.records.loc[~self.records["reference"], "config_id"].unique(),
            *self.failed,
        }
        named = name_recipes(self.failed | self.stored, own_ids)
        self.stored = {config_id: named[config_id] for config_id in self.stored}
        self.failed = {config_id: named[config_id] for config_id in self.failed}
        self._scores: dict[tuple[str, ...], pd.DataFrame] = {}
        self._fits: dict[tuple[str, ...], pd.DataFrame] = {}
        self._attempted: dict[tuple[str, ...], frozenset[str]] = {}
        configs = _for_any_seed(self.stored.values())
        configs += settings_by_set(configs, self._own_problems)
        #: The same in the order of tables, where runs with other seeds are more trials of one.
        self.configs = sorted(configs, key=lambda config: config.order)

    def _own_problems(self, config: Row) -> list[str]:
        fits = self.fits(config)
        return sorted(set(fits.loc[~fits["reference"], "problem"]))

    def titled(self, titles: Mapping[str, str] | None) -> "Runs":
        """Return the same runs, whose tables and figures have these titles."""
        runs = copy.copy(self)
        runs.titles = Titles(dict(titles or {}))
        return runs

    def measuring(self, measures: list[Measure]) -> "Runs":
        """Return the same runs, whose fits and scores have a column for each of these measures."""
        runs = copy.copy(self)
        runs.measures = measures
        if computed := [measure.column for measure in measures if measure.function]:
            runs.columns = list(dict.fromkeys([*self.columns, *computed]))
            runs._truths = read_truths(self.folder) if self.folder else {}
            runs._fits, runs._scores = {}, {}
        return runs

    @property
    def criterion(self) -> Measure:
        """The measure by which settings are selected: the first, unless it is a time or a count."""
        first = next((measure for measure in self.measures if not measure.is_cost), ERROR)
        return first.styled(titles=self.titles)

    def own_sets(self, condition: Condition) -> frozenset[str] | None:
        """Return the sets of a built-in collection that the user has run, or None for no limit."""
        rows = [row for row in (*self.own, *self.failed.values()) if condition_of(row) == condition]
        if not rows or not rows[0].data.leaderboard:
            return None
        ids = [one for row in rows for one in row.stored_ids]
        own = self.records.loc[~self.records["reference"], ["config_id", "problem"]]
        names = (
            frame.loc[frame["config_id"].isin(ids), "problem"] for frame in (own, self.failures)
        )
        return frozenset().union(*names) or None

    @cached_property
    def own(self) -> list[Row]:
        """The configurations of the user's folder, or with no such folder, all of them."""
        ids = set(self.records.loc[~self.records["reference"], "config_id"].unique())
        return [config for config in self.configs if not ids or ids & set(config.stored_ids)]

    def method(self, text: str) -> Request:
        """Return a request for a method that has results."""
        return Request.of_method(text, {c.method for c in (*self.configs, *self.failed.values())})

    def failures_of(self, method: Request, free: Collection[str] | None = ()) -> list[Row]:
        """Return the method's configurations with a failed fit. ``free`` is as in ``matching``."""
        allowed = {*method.given, "seed", "features", *(free or ())}
        return [
            config
            for config in self.failed.values()
            if config.method == method.name and method.has_values_of(config)
            if method.is_swept or free is None or set(config.method_changes) <= allowed
        ]

    def data(self, text: str) -> Request:
        """Return a request for a data set that has results."""
        known = {config.dataset for config in self.configs}
        own = (config for config in self.configs if config.data.separate_sets)
        sets = {name: c.dataset for c in own for name in c.data.totals if name not in known}
        name, colon, rest = text.partition(":")
        spelled = text
        if name not in known | sets.keys():
            # Tables print a file's name without its suffix, so that is accepted too.
            files = [one for one in sets if without_suffix(one) == name]
            files = files or [one for one in sets if plain_key(one) == plain_key(name)]
            home = standard_set(name)
            if home and home[0] in known and (not files or self._has_run_on(*home)):
                named = Request.of_data(f"{home[0]}:group={home[1]}{colon}{rest}", known)
                return replace(named, text=text)
            if len(files) > 1:
                raise ValueError(f"{name} may mean {listed(files)}; give the whole name")
            if files:
                spelled = f"{files[0]}{colon}{rest}"
        request = replace(Request.of_data(spelled, known | sets.keys()), text=text)
        if request.name in sets:  # one of a user's own sets
            return replace(request, name=sets[request.name], group=request.name)
        return request

    def _has_run_on(self, dataset: str, problem: str) -> bool:
        own = self.records.loc[~self.records["reference"], ["dataset", "problem"]]
        return bool(((own["dataset"] == dataset) & (own["problem"] == problem)).any())

    def matching(self, method: Request, free: Collection[str] | None = ()) -> list[Row]:
        """Return the method's configurations, on any data, with no other change than in ``free``.

        With None, any of its parameters may have changed. On each form of the data, they are of
        one definition.
        """
        by_seed = "seed" in method.given or "seed" in (free or ())
        by_condition: dict[Condition, list[Row]] = {}
        for config in self.stored.values() if by_seed else self.configs:
            if config.method == method.name and method.has_values_of(config):
                by_condition.setdefault(condition_of(config), []).append(config)

        def changed_in(configs: list[Row], keys: Collection[str]) -> list[Row]:
            allowed = {*method.given, *keys}
            configs = [c for c in configs if BY_SET not in map(c.settings.get, keys)]
            configs = [config for config in configs if set(config.method_changes) <= allowed]
            return [config for config in configs if config.problems and not keys] or configs

        found = []
        for configs in by_condition.values():
            keys = {k for c in configs for k in c.changed} - {"seed"} if free is None else free
            chosen = of_one_version(changed_in(configs, keys))
            other_input = of_one_version(changed_in(configs, [*keys, "features"]))
            # Where it ran with one other input alone, its name stands for that.
            # A bundled run with another input never displaces the user's stale default.
            own_ids = {config_id for row in self.own for config_id in row.stored_ids}
            is_newer = any(
                row.stored_ids[0] in own_ids and not row.old_version for row in other_input
            )
            is_better = other_input and (not chosen or (chosen[0].old_version and is_newer))
            if is_better and len({config.settings["features"] for config in other_input}) == 1:
                chosen = other_input
            found += chosen
        return found

    def without_pilots(self, configs: list[Row]) -> list[Row]:
        """Drop the settings of a smaller, earlier grid, which would narrow a curve's problems."""
        needed: dict[Condition, list[frozenset[str]]] = {}
        for config in configs:
            if config.place_in_grid is not None:
                needed.setdefault(condition_of(config), []).append(self.attempted(config))
        shared = {key: frozenset.intersection(*sets) for key, sets in needed.items() if sets[1:]}
        return [c for c in configs if self.attempted(c) >= shared.get(condition_of(c), set())]

    def finished(self, config: Row, group: str | None = None) -> frozenset[str]:
        """Return the problems on which a configuration has a result, perhaps within a group."""
        scores = self.scores(config)
        names = scores.index
        if group is not None:
            names = names[scores["group"].isin(members_of(config, group))]
        return frozenset(names.tolist())

    def failed_problems(self, config: Row) -> frozenset[str]:
        """Return the problems on which some fit of a configuration failed, with any seed."""
        if not self.failed:
            return frozenset()
        ids = [one for one, row in self.failed.items() if row.for_any_seed().id == config.id]
        is_own = self.failures["config_id"].isin([*ids, *config.stored_ids])
        return frozenset(self.failures.loc[is_own, "problem"])

    def attempted(self, config: Row) -> frozenset[str]:
        """Return the problems on which a configuration has run, whether it finished or failed."""
        if config.key not in self._attempted:
            self._attempted[config.key] = self.finished(config) | self.failed_problems(config)
        return self._attempted[config.key]

    def conditions(
        self,
        data: Request | None,
        by_method: dict[str, list[Row]],
        free: Collection[str] = (),
    ) -> list[Condition]:
        """Return the data, as asked for, on which all the methods ran. It may vary in ``free``.

        A name alone means the usual data, or else the only form of it that they all ran.
        With no request, this is every form of every data set that they all ran.
        """
        examples = {condition_of(c): c for configs in by_method.values() for c in configs}
        ran = [set(map(condition_of, configs)) for configs in by_method.values()]
        shared = sorted(set.intersection(*ran))
        if data is not None:
            shared = [c for c in shared if c[0] == data.name and data.has_values_of(examples[c])]
        if not shared:
            raise NothingSharedError(_nothing_shared(data, by_method))
        if data is None:
            return shared

        def rest(condition: Condition) -> str:
            """Return a configuration's changed settings that were neither given nor left free."""
            config = examples[condition]
            keys = [key for key in config.data_changes if key not in [*data.given, *free]]
            return config.data_variant + "".join(f"{k}={config.settings[k]}" for k in keys)

        forms = set(map(rest, shared))
        if len(forms) > 1 and "" not in forms:
            names = ", ".join(examples[condition].data_name for condition in shared)
            raise ValueError(f"{data.text} ran in several forms; choose from {names}")
        return [condition for condition in shared if rest(condition) == min(forms)]

    def scores(self, config: Row) -> pd.DataFrame:
        """A row for each problem: its group, scene and fingerprint, and means over its trials."""
        if config.key not in self._scores:
            table = per_problem(self.fits(config), self.columns)
            scenes = scenes_of(table.index.tolist(), config.data.subset_suffix)
            self._scores[config.key] = table.assign(scene=scenes)
        return self._scores[config.key]

    def fits(self, config: Row, problems: pd.Index | None = None) -> pd.DataFrame:
        """A configuration's records, perhaps of some problems. ``base_seed`` is the run's seed."""
        if config.key not in self._fits:
            rows = [self._rows[stored] for stored in config.stored_ids]
            seeds = [self.stored[stored].settings["seed"] for stored in config.stored_ids]
            taken = np.concatenate(rows)
            # Picking from a column of text costs as much as its length, so it is cut short first.
            fits = self.records.iloc[taken.min() : taken.max() + 1].iloc[taken - taken.min()]
            base_seeds = np.repeat(seeds, list(map(len, rows)))
            fits = fits.assign(base_seed=base_seeds)
            if (own := config.problems) is not None:
                pairs = zip(fits["config_id"], fits["problem"], strict=True)
                fits = fits[[problem in own[stored] for stored, problem in pairs]]
            computed = [measure for measure in self.measures if measure.function]
            columns = {m.column: measure_column(m, fits, self._truths) for m in computed}
            self._fits[config.key] = fits.assign(**columns) if columns else fits
        fits = self._fits[config.key]
        return fits if problems is None else fits[fits["problem"].isin(problems)]

    @cached_property
    def _rows(self) -> dict[str, np.ndarray]:
        return dict(self.records.groupby("config_id").indices)

    def provenance(
        self,
        configs: list[Row],
        fits: pd.DataFrame,
        label: str,
        data: str,
        groups: Collection[str] | None = None,
    ) -> Provenance:
        """Return what stands behind the figures of these fits. Failures count within ``groups``."""
        failed = self.failures
        if len(failed):
            failed = failed[failed["config_id"].isin([i for c in configs for i in c.stored_ids])]
            if groups is not None:
                failed = failed[failed["group"].isin(groups) | failed["group"].isna()]
            if len(configs) > 1:  # where another setting stood in, no value is affected
                used = set(zip(fits["config_id"], fits["problem"], strict=True))
                finished = frozenset().union(*map(self.finished, configs))
                pairs = zip(failed["config_id"], failed["problem"], strict=True)
                counts = [pair in used or pair[1] not in finished for pair in pairs]
                failed = failed[np.array(counts, bool)]
        # An outdated setting takes part in tuning even where it is not chosen.
        is_outdated = len(configs) > 1 and any(self.fits(c)["outdated"].any() for c in configs)
        return Provenance.of(configs, fits, len(failed), label, data, is_outdated)

    def shared_problems(self, configs: list[Row], group: str | None = None) -> pd.Index:
        """Return the problems that all the configurations ran, or raise if their data differs."""
        names = frozenset.intersection(*(self.finished(config, group) for config in configs))
        if not names:
            raise self.no_shared_problems(configs, group)
        self.check_same_data(configs, names)
        return pd.Index(sorted(names))

    def no_shared_problems(self, configs: list[Row], group: str | None) -> NothingSharedError:
        """Return the error for configurations that have no problem in common."""
        counts = [f"{config.name} ran {len(self.scores(config))}" for config in configs]
        where = configs[0].data_title + (f", group {group}" if group else "")
        return NothingSharedError(f"there are no shared problems on {where}: {listed(counts)}")

    def check_same_data(self, configs: list[Row], problems: frozenset[str]) -> None:
        """Raise if two configurations ran on different copies of one of these problems."""
        seen: dict[tuple[Condition, str], tuple[Row, str]] = {}
        for config in configs:
            if self.fits(config)["outdated"].any():  # it is marked, and its data may be older
                continue
            condition, prints = condition_of(config), self.scores(config)["fingerprint"]
            differing = []
            for name, fingerprint in zip(prints.index.tolist(), prints.tolist(), strict=True):
                if name in problems:
                    other, expected = seen.setdefault((condition, name), (config, fingerprint))
                    if fingerprint != expected:
                        differing.append((name, other))
            if differing:
                name, other = differing[0]
                raise ValueError(
                    f"{config.name} and {other.name} ran on different data: {len(differing)} of "
                    f"{len(problems)} shared problems of {config.data_title} differ, such as "
                    f"{name}. Check your copy with `rcur fetch`, or run both on it"
                )


def members_of(config: Row, group: str) -> list[str]:
    """Return the groups that a row of a data set's tables covers."""
    return list(config.data.subtotals.get(group, [group]))


def _for_any_seed(stored: Iterable[Row]) -> list[Row]:
    by_id: dict[str, list[Row]] = {}
    for config in stored:
        merged = config.for_any_seed()
        by_id.setdefault(merged.id, []).append(merged)
    found = []
    for seeds in map(of_one_version, by_id.values()):
        seeds.sort(key=lambda config: config.settings["seed"])
        found.append(replace(seeds[0], merged_ids=tuple(c.stored_ids[0] for c in seeds)))
    return found


def scenes_of(problems: Iterable[str], subset_suffix: str | None) -> list[str]:
    """The recording that each problem comes from: its name, less a suffix that marks a part."""
    if not subset_suffix:
        return list(problems)
    return [re.sub(f"(?:{subset_suffix})$", "", name) for name in problems]


def _nothing_shared(data: Request | None, by_method: dict[str, list[Row]]) -> str:
    parts = []
    for text, configs in by_method.items():
        chosen = [c for c in configs if data is None or c.dataset == data.name]
        forms = dict.fromkeys(f"{c.data_name} {c.data_variant}".strip() for c in chosen)
        parts.append(
            f"{text} ran on {listed(list(forms))}" if forms else f"{text} did not run on it"
        )
    where = "" if data is None else f" on {data.text}"
    return f"there are no shared problems{where}: {'; '.join(parts)}"


def not_run(method: Request, runs: Runs) -> ValueError:
    """The error for a method that has results, but none with the settings that were asked for."""
    names = dict.fromkeys(c.name for c in runs.configs if c.method == method.name)
    settings = "these settings" if method.given else "its default settings"
    return ValueError(f"{method.text} has not run with {settings}; it has {listed(list(names))}")
