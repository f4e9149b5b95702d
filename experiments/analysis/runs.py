"""``Runs``: look up records by configuration, and find the problems that configurations share."""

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
from .recipes import name_recipes, with_recipe_variants
from .requests import Request
from .rows import BY_SET, Row, read_rows
from .scores import per_problem
from .titles import Titles, plain_key

# Defaults for the columns that records read directly from a store do not have.
_COLUMN_DEFAULTS = {"outdated": False, "unchecked": False, "old_version": "", "reference": False}
Condition = tuple[str, str]  # a variant of the data: the data set's name and changed settings


class NothingSharedError(ValueError):
    """The methods ran on no common problem."""


def get_condition(config: Row) -> Condition:
    """Return a configuration's data set and data settings, which compared rows must share."""
    return config.dataset, config.condition


def keep_latest_version(configs: list[Row]) -> list[Row]:
    """Return the up-to-date configurations, or if all are stale, those of the latest code."""
    if not configs:
        return []
    best = max(configs, key=lambda config: (not config.old_version, config.finished))
    return [config for config in configs if config.old_version == best.old_version]


class Runs:
    """The records that tables may show, indexed by configuration, and the failed fits.

    ``folder`` is the results folder, whose true labels are needed to compute further measures.
    """

    def __init__(
        self,
        records: pd.DataFrame,
        failures: pd.DataFrame | None = None,
        folder: Path | None = None,
    ) -> None:
        self.folder = folder
        absent = {
            column: value for column, value in _COLUMN_DEFAULTS.items() if column not in records
        }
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
        self.records = with_recipe_variants(self.records, self.stored)
        self._scores: dict[tuple[str, ...], pd.DataFrame] = {}
        self._fits: dict[tuple[str, ...], pd.DataFrame] = {}
        self._attempted: dict[tuple[str, ...], frozenset[str]] = {}
        configs = _merge_seeds(self.stored.values())
        configs += settings_by_set(configs, self._user_problems)
        #: The configurations in table order. Runs that differ only in the seed are merged.
        self.configs = sorted(configs, key=lambda config: config.order)

    def _user_problems(self, config: Row) -> list[str]:
        fits = self.fits(config)
        return sorted(set(fits.loc[~fits["reference"], "problem"]))

    def titled(self, titles: Mapping[str, str] | None) -> "Runs":
        """Return a shallow copy whose tables and figures use the given titles."""
        runs = copy.copy(self)
        runs.titles = Titles(dict(titles or {}))
        return runs

    def measuring(self, measures: list[Measure]) -> "Runs":
        """Return a shallow copy whose fits and scores have a column for each given measure."""
        runs = copy.copy(self)
        runs.measures = measures
        if computed := [measure.column for measure in measures if measure.function]:
            runs.columns = list(dict.fromkeys([*self.columns, *computed]))
            runs._truths = read_truths(self.folder) if self.folder else {}
            runs._fits, runs._scores = {}, {}
        return runs

    @property
    def criterion(self) -> Measure:
        """The measure that selects settings: the first that is not a cost, or else the error."""
        first = next((measure for measure in self.measures if not measure.is_cost), ERROR)
        return first.styled(titles=self.titles)

    def own_sets(self, condition: Condition) -> frozenset[str] | None:
        """Return the sets of a built-in collection that the user has run, or None for no limit."""
        rows = [
            row for row in (*self.own, *self.failed.values()) if get_condition(row) == condition
        ]
        if not rows or not rows[0].data.leaderboard:
            return None
        ids = [config_id for row in rows for config_id in row.stored_ids]
        user_records = self.records.loc[~self.records["reference"], ["config_id", "problem"]]
        names = (
            frame.loc[frame["config_id"].isin(ids), "problem"]
            for frame in (user_records, self.failures)
        )
        return frozenset().union(*names) or None

    @cached_property
    def own(self) -> list[Row]:
        """The user's configurations, or all configurations if there are only bundled results."""
        ids = set(self.records.loc[~self.records["reference"], "config_id"].unique())
        return [config for config in self.configs if not ids or ids & set(config.stored_ids)]

    def method(self, text: str) -> Request:
        """Parse a method's name. Raises ValueError if the method has no fits."""
        return Request.of_method(text, {c.method for c in (*self.configs, *self.failed.values())})

    def failures_of(self, method: Request, free: Collection[str] | None = ()) -> list[Row]:
        """Return the method's configurations with a failed fit. ``free`` is as in ``matching``."""
        allowed = {*method.given, "seed", "features", *(free or ())}
        found = []
        for config in self.failed.values():
            if config.method != method.name or not method.has_values_of(config):
                continue
            if method.is_swept or free is None or set(config.method_changes) <= allowed:
                found.append(config)
        return found

    def data(self, text: str) -> Request:
        """Parse the name of a data set, a user's file, or one set of a built-in collection."""
        known = {config.dataset for config in self.configs}
        user_configs = (config for config in self.configs if config.data.separate_sets)
        sets = {
            name: c.dataset for c in user_configs for name in c.data.totals if name not in known
        }
        name, colon, rest = text.partition(":")
        full_text = text
        if name not in known | sets.keys():
            # Tables print a file's name without its suffix, so that is accepted too.
            files = [set_name for set_name in sets if without_suffix(set_name) == name]
            files = files or [
                set_name for set_name in sets if plain_key(set_name) == plain_key(name)
            ]
            # A set of a built-in collection wins over a user's file of a similar name only if the
            # user has run the built-in set.
            built_in = standard_set(name)
            if built_in and built_in[0] in known and (not files or self._has_run_on(*built_in)):
                named = Request.of_data(f"{built_in[0]}:group={built_in[1]}{colon}{rest}", known)
                return replace(named, text=text)
            if len(files) > 1:
                raise ValueError(f"{name} may mean {listed(files)}; give the whole name")
            if files:
                full_text = f"{files[0]}{colon}{rest}"
        request = replace(Request.of_data(full_text, known | sets.keys()), text=text)
        if request.name in sets:  # one of a user's own sets
            return replace(request, name=sets[request.name], group=request.name)
        return request

    def _has_run_on(self, dataset: str, problem: str) -> bool:
        own = self.records.loc[~self.records["reference"], ["dataset", "problem"]]
        return bool(((own["dataset"] == dataset) & (own["problem"] == problem)).any())

    def matching(self, method: Request, free: Collection[str] | None = ()) -> list[Row]:
        """Return a method's configurations, on any data, that match the request.

        Only the settings in the request and in ``free`` may differ from the defaults; ``free=None``
        allows any. On each variant of the data, all the configurations are of one version of the
        code.
        """
        by_seed = "seed" in method.given or "seed" in (free or ())
        by_condition: dict[Condition, list[Row]] = {}
        for config in self.stored.values() if by_seed else self.configs:
            if config.method == method.name and method.has_values_of(config):
                by_condition.setdefault(get_condition(config), []).append(config)

        def changed_only_in(configs: list[Row], keys: Collection[str]) -> list[Row]:
            allowed = {*method.given, *keys}
            configs = [c for c in configs if BY_SET not in map(c.settings.get, keys)]
            configs = [config for config in configs if set(config.method_changes) <= allowed]
            # If no setting is free, a merged row of per-set settings takes precedence.
            return [config for config in configs if config.problems and not keys] or configs

        found = []
        for configs in by_condition.values():
            keys = {k for c in configs for k in c.changed} - {"seed"} if free is None else free
            chosen = keep_latest_version(changed_only_in(configs, keys))
            other_input = keep_latest_version(changed_only_in(configs, [*keys, "features"]))
            # If the method ran only with one non-default input, the plain name means that run.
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

    def drop_pilot_runs(self, configs: list[Row]) -> list[Row]:
        """Drop the settings of a smaller, earlier grid, which would narrow a curve's problems."""
        needed: dict[Condition, list[frozenset[str]]] = {}
        for config in configs:
            if config.place_in_grid is not None:
                needed.setdefault(get_condition(config), []).append(self.attempted(config))
        shared = {
            key: frozenset.intersection(*sets) for key, sets in needed.items() if len(sets) > 1
        }
        return [c for c in configs if self.attempted(c) >= shared.get(get_condition(c), set())]

    def finished(self, config: Row, group: str | None = None) -> frozenset[str]:
        """Return the problems on which a configuration has a result, optionally in one group."""
        scores = self.scores(config)
        names = scores.index
        if group is not None:
            names = names[scores["group"].isin(expand_group(config, group))]
        return frozenset(names.tolist())

    def failed_problems(self, config: Row) -> frozenset[str]:
        """Return the problems on which some fit of a configuration failed, with any seed."""
        if not self.failed:
            return frozenset()
        ids = [
            config_id
            for config_id, row in self.failed.items()
            if row.for_any_seed().id == config.id
        ]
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
        """Return the variants of the requested data on which all the methods ran.

        The variants may differ in the settings ``free``. A plain name means the default data, or
        else the only variant that all the methods ran. With ``data=None``, the result has every
        variant of every data set that all the methods ran.
        """
        examples = {get_condition(c): c for configs in by_method.values() for c in configs}
        ran = [set(map(get_condition, configs)) for configs in by_method.values()]
        shared = sorted(set.intersection(*ran))
        if data is not None:
            shared = [c for c in shared if c[0] == data.name and data.has_values_of(examples[c])]
        if not shared:
            raise NothingSharedError(_no_shared_data_message(data, by_method))
        if data is None:
            return shared

        def other_changes(condition: Condition) -> str:
            """Return a configuration's changed settings that were neither given nor left free."""
            config = examples[condition]
            keys = [key for key in config.data_changes if key not in [*data.given, *free]]
            return config.data_variant + "".join(f"{k}={config.settings[k]}" for k in keys)

        variants = set(map(other_changes, shared))
        if len(variants) > 1 and "" not in variants:
            names = ", ".join(examples[condition].data_name for condition in shared)
            raise ValueError(f"{data.text} ran in several forms; choose from {names}")
        return [condition for condition in shared if other_changes(condition) == min(variants)]

    def scores(self, config: Row) -> pd.DataFrame:
        """Return a row for each problem, with its group, scene, fingerprint and mean scores."""
        if config.key not in self._scores:
            table = per_problem(self.fits(config), self.columns)
            scenes = find_scenes(table.index.tolist(), config.data.subset_suffix)
            self._scores[config.key] = table.assign(scene=scenes)
        return self._scores[config.key]

    def fits(self, config: Row, problems: pd.Index | None = None) -> pd.DataFrame:
        """Return a configuration's records, optionally only those of ``problems``.

        The added column ``base_seed`` holds the seed of the run.
        """
        if config.key not in self._fits:
            rows = [self._positions_by_id[stored] for stored in config.stored_ids]
            seeds = [self.stored[stored].settings["seed"] for stored in config.stored_ids]
            positions = np.concatenate(rows)
            # Indexing a text column takes time in proportion to its length, so slice it first.
            fits = self.records.iloc[positions.min() : positions.max() + 1].iloc[
                positions - positions.min()
            ]
            base_seeds = np.repeat(seeds, list(map(len, rows)))
            fits = fits.assign(base_seed=base_seeds)
            problems_by_id = config.problems
            if problems_by_id is not None:
                pairs = zip(fits["config_id"], fits["problem"], strict=True)
                fits = fits[[problem in problems_by_id[stored] for stored, problem in pairs]]
            computed = [measure for measure in self.measures if measure.function]
            columns = {m.column: measure_column(m, fits, self._truths) for m in computed}
            self._fits[config.key] = fits.assign(**columns) if columns else fits
        fits = self._fits[config.key]
        return fits if problems is None else fits[fits["problem"].isin(problems)]

    @cached_property
    def _positions_by_id(self) -> dict[str, np.ndarray]:
        return dict(self.records.groupby("config_id").indices)

    def provenance(
        self,
        configs: list[Row],
        fits: pd.DataFrame,
        label: str,
        data: str,
        groups: Collection[str] | None = None,
    ) -> Provenance:
        """Return the provenance of some fits. Only the failures within ``groups`` are counted."""
        failed = self.failures
        if len(failed):
            failed = failed[failed["config_id"].isin([i for c in configs for i in c.stored_ids])]
            if groups is not None:
                failed = failed[failed["group"].isin(groups) | failed["group"].isna()]
            if len(configs) > 1:  # in tuning, ignore a failure if another setting was used instead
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
            condition, fingerprints = get_condition(config), self.scores(config)["fingerprint"]
            differing = []
            for name, fingerprint in zip(
                fingerprints.index.tolist(), fingerprints.tolist(), strict=True
            ):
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


def expand_group(config: Row, group: str) -> list[str]:
    """Return the groups that a row of a data set's tables covers."""
    return list(config.data.subtotals.get(group, [group]))


def _merge_seeds(stored: Iterable[Row]) -> list[Row]:
    """Merge the configurations that differ only in the seed, so that their trials add up."""
    by_id: dict[str, list[Row]] = {}
    for config in stored:
        merged = config.for_any_seed()
        by_id.setdefault(merged.id, []).append(merged)
    found = []
    for seeds in map(keep_latest_version, by_id.values()):
        seeds.sort(key=lambda config: config.settings["seed"])
        found.append(replace(seeds[0], merged_ids=tuple(c.stored_ids[0] for c in seeds)))
    return found


def find_scenes(problems: Iterable[str], subset_suffix: str | None) -> list[str]:
    """Return each problem's scene (source recording): the name without the suffix of a subset."""
    if not subset_suffix:
        return list(problems)
    return [re.sub(f"(?:{subset_suffix})$", "", name) for name in problems]


def _no_shared_data_message(data: Request | None, by_method: dict[str, list[Row]]) -> str:
    """Return an error message that lists the data on which each method ran."""
    parts = []
    for text, configs in by_method.items():
        chosen = [c for c in configs if data is None or c.dataset == data.name]
        forms = dict.fromkeys(f"{c.data_name} {c.data_variant}".strip() for c in chosen)
        parts.append(
            f"{text} ran on {listed(list(forms))}" if forms else f"{text} did not run on it"
        )
    where = "" if data is None else f" on {data.text}"
    return f"there are no shared problems{where}: {'; '.join(parts)}"


def not_run_error(method: Request, runs: Runs) -> ValueError:
    """Return the error for a method that has results, but none with the requested settings."""
    names = dict.fromkeys(c.name for c in runs.configs if c.method == method.name)
    settings = "these settings" if method.given else "its default settings"
    return ValueError(f"{method.text} has not run with {settings}; it has {listed(list(names))}")
