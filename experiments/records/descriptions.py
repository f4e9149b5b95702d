"""Names each stored configuration by how it differs from its method's present defaults.

The defaults of a method on some data are those of its latest plan there, so one name may have
another setting on each data set. An edit of the method's YAML file changes them on all sets.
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

Place = tuple[str, str, str]  # a method's name, the key of its data, and RCUR's recipe


def _place(config: Configuration) -> Place:
    """Return the key under which configurations share their default settings."""
    return config.method, config.identity.data_key, base_recipe(config.recipe)


class _Latest:
    """What the latest plans say of each method and data set."""

    def __init__(self, plans: list[Plan]) -> None:
        # Where each problem is a data set of its own, it has defaults of its own.
        self.defaults: defaultdict[Place, dict[str, Values]] = defaultdict(dict)
        self.settings_files: dict[Place, Inputs] = {}
        self.of_data: defaultdict[str, Values] = defaultdict(dict)
        self.own_sets: dict[str, dict[str, int]] = {}
        self.grids: dict[Place, list[str]] = {}
        self.withdrawn: defaultdict[str, set[str]] = defaultdict(set)
        for plan in plans:
            self._add(plan)

    def _add(self, plan: Plan) -> None:
        place, config = _place(plan.configuration), plan.configuration
        if differences(self.settings_files.get(place, {}), plan.settings_files):
            self.defaults[place].clear()
        self.settings_files[place] = plan.settings_files
        for name in plan.problems if config.data.separate_sets else [""]:
            self.defaults[place][name] = plan.usual
        self.of_data[config.dataset] |= {k: v for k, v in plan.usual.items() if k.startswith(DATA)}
        if config.data.separate_sets:  # each run names only its own
            earlier, given = self.own_sets.get(config.dataset, {}), config.data.totals
            self.own_sets[config.dataset] = (
                given if given.keys() >= earlier.keys() else earlier | given
            )
            self.withdrawn[config.dataset].update(plan.withdrawn)
            self.withdrawn[config.dataset] -= plan.problems.keys()
        if len(plan.grid) > 1:
            self.grids[place] = plan.grid

    def describe(self, config: Configuration) -> Configuration:
        """Return a configuration as these plans see it."""
        if each := self.defaults.get(_place(config)):
            config = self._against_defaults(config, each)
        if sets := self.own_sets.get(config.dataset):
            totals = {k: v for k, v in sets.items() if k not in self.withdrawn[config.dataset]}
            config = replace(config, data=replace(config.data, totals=totals))
        return config

    def _against_defaults(self, config: Configuration, each: dict[str, Values]) -> Configuration:
        first = next(iter(each.values()))
        shared = {
            key: value
            for key, value in first.items()
            if not key.startswith(DATA)
            if all(key in other and is_same_value(other[key], value) for other in each.values())
        }
        changes = config.identity.changes_from(shared | self.of_data[config.dataset])
        if set(changes) != set(config.changes):
            config = replace(config, changes=changes)
        return config

    def default_on(self, config: Configuration) -> tuple[str, ...]:
        """Return the data sets on which a configuration is the default, if the defaults differ."""
        each = self.defaults.get(_place(config), {})
        if all(own == next(iter(each.values())) for own in each.values()):
            return ()
        return tuple(name for name, own in each.items() if _is_default(config.identity, own))

    def place_in_grid(self, config: Configuration) -> int | None:
        """Return a configuration's position in its method's latest grid, if it has one."""
        grid = self.grids.get(_place(config), [])
        return grid.index(config.id) if config.id in grid else None


def describe_records(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Return the records with ``about`` and ``variant`` as the latest plans have them.

    The columns ``default_on`` and ``place_in_grid`` are added, for ``analysis.rows.Row``. The
    records of a data file that has since left its folder are left out.
    """
    latest = _Latest(plans)
    for dataset, names in latest.withdrawn.items():
        if names:
            records = records[(records["dataset"] != dataset) | ~records["problem"].isin(names)]
    configs = configurations(records.loc[records.groupby("config_id")["finished"].idxmax()])
    configs |= {p.configuration.id: p.configuration for p in plans if p.configuration.id in configs}
    columns = {config_id: latest.describe(config).columns for config_id, config in configs.items()}
    return records.assign(
        about=map_distinct(records["config_id"], lambda one: columns[one]["about"]),
        variant=map_distinct(records["config_id"], lambda one: columns[one]["variant"]).astype(str),
        default_on=map_distinct(records["config_id"], lambda one: latest.default_on(configs[one])),
        place_in_grid=map_distinct(
            records["config_id"], lambda one: latest.place_in_grid(configs[one])
        ),
    )


def _is_default(identity: Identity, usual: Values) -> bool:
    return all(key == "seed" or key.startswith(DATA) for key in identity.changes_from(usual))
