"""Merge into one table row a method whose settings were chosen by hand for each data set."""

from collections.abc import Callable
from dataclasses import replace

from ..records.names import digest
from .rows import Row

Chosen = dict[Row, list[str]]  # for each configuration, the problems for which it was chosen


def settings_by_set(configs: list[Row], own_problems: Callable[[Row], list[str]]) -> list[Row]:
    """Return a merged row for each method with per-set settings, on each variant of the data.

    ``own_problems`` returns the problems that the user has run with a configuration.
    """
    by_method: dict[str, list[Row]] = {}
    for config in configs:
        by_method.setdefault(config.method, []).append(config)
    found: list[Row] = []
    for method_configs in by_method.values():
        chosen = {row: list(row.default_on) for row in method_configs if row.default_on}
        if not chosen:
            chosen = _infer_per_set_settings(method_configs, own_problems)
        families: dict[tuple[str, str], Chosen] = {}
        for config, problems in chosen.items():
            families.setdefault((config.dataset, config.condition), {})[config] = problems
        found += map(_merge_configs, families.values())
    return found


def _infer_per_set_settings(configs: list[Row], own_problems: Callable[[Row], list[str]]) -> Chosen:
    """Return each setting's problems, if a method ran with exactly one setting on each set.

    The result is empty if any set has several settings, or if all sets have the same setting.
    """
    if configs[0].facts.has_place and not any(c.data.separate_sets for c in configs):
        return {}  # on built-in data, a built-in method's name always means its default settings
    chosen: Chosen = {}
    for config in configs:
        problems = [] if config.old_version else own_problems(config)
        if problems:
            chosen[config] = problems
    covered = [(c.dataset, c.condition, name) for c, names in chosen.items() for name in names]
    inputs = {"features" in c.changed and c.settings["features"] for c in chosen}
    has_repeated_problem = len(set(covered)) < len(covered)
    if has_repeated_problem or len({c.name for c in chosen}) < 2 or len(inputs) > 1:
        return {}
    changed = {(c.dataset, c.condition) for c in chosen if c.method_changes}
    return {c: names for c, names in chosen.items() if (c.dataset, c.condition) in changed}


def _merge_configs(family: Chosen) -> Row:
    """Merge a method's per-set configurations into one row."""
    first = next(iter(family))
    problems = {stored: names for c, names in family.items() for stored in c.stored_ids}
    if first.is_of_sets:
        settings = {name: c.settings for c, names in family.items() for name in names}
        by_set = dict(sorted(settings.items()))
    else:
        by_set = {first.data_title: first.settings}
    changed_keys = [key for config in family for key in config.method_changes if key != "features"]
    return replace(
        first,
        id=digest(list(problems)),
        merged_ids=tuple(problems),
        changes=tuple(first.data_changes),
        varying=tuple(dict.fromkeys(changed_keys)),
        by_set=by_set,
        problems=problems,
    )
