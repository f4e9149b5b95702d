"""One row for a method whose settings were chosen by hand for each data set."""

from collections.abc import Callable
from dataclasses import replace

from ..records.names import digest
from .rows import Row

Chosen = dict[Row, list[str]]  # each setting with the problems that it is for


def settings_by_set(configs: list[Row], own_problems: Callable[[Row], list[str]]) -> list[Row]:
    """Return a configuration for each such method, on each form of the data."""
    by_method: dict[str, list[Row]] = {}
    for config in configs:
        by_method.setdefault(config.method, []).append(config)
    found: list[Row] = []
    for of_method in by_method.values():
        chosen = {row: list(row.default_on) for row in of_method if row.default_on}
        families: dict[tuple[str, str], Chosen] = {}
        for config, problems in (chosen or _one_for_each(of_method, own_problems)).items():
            families.setdefault((config.dataset, config.condition), {})[config] = problems
        found += map(_merged, families.values())
    return found


def _one_for_each(configs: list[Row], own_problems: Callable[[Row], list[str]]) -> Chosen:
    """Return the settings of a method that ran with one on each data set, but not all the same."""
    if configs[0].facts.has_place and not any(c.data.separate_sets for c in configs):
        return {}  # on our data, the name of one of our methods always means its default
    chosen = {c: own for c in configs if not c.old_version and (own := own_problems(c))}
    places = [(c.dataset, c.condition, name) for c, names in chosen.items() for name in names]
    inputs = {"features" in c.changed and c.settings["features"] for c in chosen}
    if len(set(places)) < len(places) or len({c.name for c in chosen}) < 2 or len(inputs) > 1:
        return {}
    changed = {(c.dataset, c.condition) for c in chosen if c.method_changes}
    return {c: names for c, names in chosen.items() if (c.dataset, c.condition) in changed}


def _merged(family: Chosen) -> Row:
    first = next(iter(family))
    problems = {stored: names for c, names in family.items() for stored in c.stored_ids}
    by_set = {name: c.settings for c, names in family.items() for name in names}
    return replace(
        first,
        id=digest(list(problems)),
        merged_ids=tuple(problems),
        changes=tuple(first.data_changes),
        varying=tuple({k: 0 for c in family for k in c.method_changes if k != "features"}),
        by_set=dict(sorted(by_set.items()))
        if first.is_of_sets
        else {first.data_title: first.settings},
        problems=problems,
    )
