"""Describe each stored configuration by how it differs from the method's current defaults.

A method's defaults on a data set come from its latest plan on that data set, so one name may stand
for different settings on different data sets. Editing the method's YAML file changes the defaults
on all data sets.
"""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from ..inputs.input import Inputs
from ..inputs.versions import differences
from .configuration import Configuration, configurations
from .file_format import map_distinct
from .identity import DATA, Identity, Values, is_same_value
from .plan import Plan
from .recipes import base_recipe

DefaultsKey = tuple[str, str, str]  # the method's name, the data key, and RCUR's recipe


def _defaults_key(config: Configuration) -> DefaultsKey:
    """Return the key under which configurations share their default settings."""
    return config.method, config.identity.data_key, base_recipe(config.recipe)


class _LatestPlans:
    """The current defaults, grids and data sets, collected from plans given oldest first."""

    def __init__(self, plans: list[Plan]) -> None:
        # Defaults are stored by problem name if each problem is a separate data set, and otherwise
        # under the name "".
        self.defaults: defaultdict[DefaultsKey, dict[str, Values]] = defaultdict(dict)
        self.settings_files: dict[DefaultsKey, Inputs] = {}
        self.data_defaults: defaultdict[str, Values] = defaultdict(dict)
        self.own_sets: dict[str, dict[str, int]] = {}
        self.grids: dict[DefaultsKey, list[str]] = {}
        self.withdrawn: defaultdict[str, set[str]] = defaultdict(set)
        for plan in plans:
            self._add(plan)

    def _add(self, plan: Plan) -> None:
        defaults_key, config = _defaults_key(plan.configuration), plan.configuration
        if differences(self.settings_files.get(defaults_key, {}), plan.settings_files):
            self.defaults[defaults_key].clear()
        self.settings_files[defaults_key] = plan.settings_files
        names = list(plan.problems) if config.data.separate_sets else [""]
        for name in names:
            self.defaults[defaults_key][name] = plan.usual
        self.data_defaults[config.dataset] |= {
            k: v for k, v in plan.usual.items() if k.startswith(DATA)
        }
        if config.data.separate_sets:  # a run lists only the data sets that it used
            earlier, given = self.own_sets.get(config.dataset, {}), config.data.totals
            if given.keys() >= earlier.keys():
                self.own_sets[config.dataset] = given  # keep the order of the latest run
            else:
                self.own_sets[config.dataset] = earlier | given
            self.withdrawn[config.dataset].update(plan.withdrawn)
            self.withdrawn[config.dataset] -= plan.problems.keys()
        if len(plan.grid) > 1:
            self.grids[defaults_key] = plan.grid

    def describe(self, config: Configuration) -> Configuration:
        """Return a configuration with its changed settings and data sets brought up to date."""
        if by_set := self.defaults.get(_defaults_key(config)):
            config = self._recompute_changes(config, by_set)
        if sets := self.own_sets.get(config.dataset):
            totals = {k: v for k, v in sets.items() if k not in self.withdrawn[config.dataset]}
            config = replace(config, data=replace(config.data, totals=totals))
        return config

    def _recompute_changes(self, config: Configuration, by_set: dict[str, Values]) -> Configuration:
        """Return a configuration with ``changes`` recomputed against the given defaults."""
        first = next(iter(by_set.values()))
        # A method setting has a default only if the value is the same on all data sets.
        shared = {}
        for key, value in first.items():
            if key.startswith(DATA):
                continue
            if all(key in other and is_same_value(other[key], value) for other in by_set.values()):
                shared[key] = value
        changes = config.identity.changes_from(shared | self.data_defaults[config.dataset])
        if set(changes) != set(config.changes):
            config = replace(config, changes=changes)
        return config

    def default_on(self, config: Configuration) -> tuple[str, ...]:
        """Return the data sets on which a configuration is the default.

        The result is empty if all data sets have the same defaults.
        """
        by_set = self.defaults.get(_defaults_key(config), {})
        if all(defaults == next(iter(by_set.values())) for defaults in by_set.values()):
            return ()
        return tuple(
            name for name, defaults in by_set.items() if _is_default(config.identity, defaults)
        )

    def place_in_grid(self, config: Configuration) -> int | None:
        """Return a configuration's index in the method's latest grid, or None if absent."""
        grid = self.grids.get(_defaults_key(config), [])
        return grid.index(config.id) if config.id in grid else None


def describe_records(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Return the records with ``about`` and ``variant`` updated from the latest plans.

    The columns ``default_on`` and ``place_in_grid`` are added for ``analysis.rows.Row``. Records
    are dropped if their data file has since been removed from its folder.
    """
    latest = _LatestPlans(plans)
    for dataset, names in latest.withdrawn.items():
        if names:
            records = records[(records["dataset"] != dataset) | ~records["problem"].isin(names)]
    configs = configurations(records.loc[records.groupby("config_id")["finished"].idxmax()])
    configs |= {p.configuration.id: p.configuration for p in plans if p.configuration.id in configs}
    columns = {config_id: latest.describe(config).columns for config_id, config in configs.items()}
    return records.assign(
        about=map_distinct(records["config_id"], lambda key: columns[key]["about"]),
        variant=map_distinct(records["config_id"], lambda key: columns[key]["variant"]).astype(str),
        default_on=map_distinct(records["config_id"], lambda key: latest.default_on(configs[key])),
        place_in_grid=map_distinct(
            records["config_id"], lambda key: latest.place_in_grid(configs[key])
        ),
    )


def _is_default(identity: Identity, defaults: Values) -> bool:
    """Return whether all method settings, apart from the seed, have their default values."""
    return all(key == "seed" or key.startswith(DATA) for key in identity.changes_from(defaults))
