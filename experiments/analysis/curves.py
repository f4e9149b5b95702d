"""Compute a measure as a function of one or two swept settings, for curves and heat maps."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..records.configuration import value_text
from ..records.identity import DATA
from .aggregate import in_order
from .caveats import Provenance, listed
from .comparison import Comparison
from .measures import ERROR, Measure
from .rows import Row
from .runs import (
    NothingSharedError,
    Runs,
    expand_group,
    get_condition,
    keep_latest_version,
    not_run_error,
)
from .tuning import varying_keys

SIZES = ("n_clusters", "n_points")  # properties of a problem that can also be axes
_NO_AXIS = ("seed", "target")
_MAX_SIZES = 10  # with more distinct sizes, similar sizes are pooled into this many points


class Curves(NamedTuple):
    """The data of one panel: each method's means over the problems that all the methods ran.

    ``points`` has a row for each method and setting. The columns are ``label``; ``value``, the
    measure; ``x`` and ``y``, the settings as text, or None if the method has no such setting; and
    ``failed``, which marks a setting that failed.
    """

    dataset: str
    title: str
    keys: list[str]
    measure: Measure
    problems: int
    points: pd.DataFrame
    provenances: list[Provenance]
    fixed: Mapping[str, str] = {}  # by label, the other swept parameters, such as "k = 10"


def curves(
    runs: Runs,
    methods: list[str],
    dataset: str,
    keys: list[str],
    measure: Measure,
    only_own: bool = False,
) -> list[Curves]:
    """Return the methods' curves over the settings ``keys``, with one ``Curves`` for each set.

    A method's other settings stay fixed. ``only_own`` limits a built-in collection to the sets that
    the user has run.
    """
    data, by_method = runs.data(dataset), {}
    for request in map(runs.method, methods):
        if request.is_swept:
            raise ValueError(f"{request.text} has no curve; name the method alone")
        by_method[request.text] = runs.drop_pilot_runs(runs.matching(request, keys))
        if not by_method[request.text]:
            raise not_run_error(request, runs)
    runs.conditions(data, by_method, keys)  # raises unless the methods share a data variant
    wanted = set()
    for text, configs in by_method.items():
        wanted |= set(runs.conditions(data, {text: configs}, keys))
    lines = [[c for c in configs if get_condition(c) in wanted] for configs in by_method.values()]
    all_configs = [config for line in lines for config in keep_latest_version(line)]
    if not all_configs[0].is_of_sets:
        return [_build_curves(runs, lines, keys, measure, data.group)]
    # A set keeps its panel if a setting failed on it.
    sets = frozenset().union(*(runs.finished(config, data.group) for config in all_configs))
    sets = sets.intersection(*map(runs.attempted, all_configs))
    if only_own:
        sets &= runs.own_sets(get_condition(all_configs[0])) or sets
    if not sets:
        raise runs.no_shared_problems(all_configs, data.group)
    return [
        _build_curves(runs, lines, keys, measure, name) for name in in_order(sets, all_configs[0])
    ]


def _fixed_settings(runs: Runs, line: list[Row], keys: list[str]) -> list[str]:
    """Return "key = value" for each parameter that other runs swept and this curve fixes."""
    first = line[0]
    siblings = [c for c in runs.configs if c.method == first.method and c.dataset == first.dataset]
    shown = {*keys, *first.method_changes, "seed", "features", "target"}  # already in the label
    return [
        f"{runs.titles.of(key) or key} = {value_text(first.settings[key])}"
        for key in varying_keys(siblings)
        if key not in shown and key in first.settings
    ]


def _build_curves(
    runs: Runs,
    lines: list[list[Row]],
    keys: list[str],
    measure: Measure,
    group: str | None,
) -> Curves:
    """Build one panel's ``Curves``. Each item of ``lines`` has one method's configurations."""
    lines = list(map(keep_latest_version, lines))
    all_configs = [config for line in lines for config in line]
    finished_configs = [config for config in all_configs if runs.finished(config, group)]
    problems = runs.shared_problems(finished_configs or all_configs, group)
    groups = None if group is None else expand_group(all_configs[0], group)
    rows, provenances, fixed_by_label = [], [], {}
    for line in lines:
        name = runs.titles.method(line[0], keys)
        line_provenances = [
            runs.provenance([config], runs.fits(config, problems), name, "", groups)
            for config in line
            if config in finished_configs
        ]
        provenances += line_provenances
        marks = {mark for provenance in line_provenances for mark in provenance.marks}
        label = name + "".join(sorted(marks))
        if any(provenance.is_imputed for provenance in line_provenances):
            label += ", after the imputer"
        if any(key in line[0].settings and not key.startswith(DATA) for key in keys):
            fixed_by_label[label] = ", ".join(_fixed_settings(runs, line, keys))
        for config in line:
            row: dict[str, Any] = {"label": label, "value": np.nan, "failed": False}
            if config in finished_configs:
                row["value"] = measure.of(runs.scores(config).loc[problems])
            else:
                row["failed"] = runs.attempted(config).issuperset(problems)
            for axis, key in zip("xy", keys, strict=False):
                row[axis] = value_text(config.settings[key]) if key in config.settings else None
            rows.append(row)
    first = all_configs[0]
    fixed = first.pairs([key for key in first.data_changes if key not in keys])
    details = ", ".join(filter(None, [first.data_variant, *fixed]))
    title = runs.titles.data(first, problems, group, False) + (f" ({details})" if details else "")
    points = pd.DataFrame(rows)
    return Curves(
        first.dataset, title, keys, measure, len(problems), points, provenances, fixed_by_label
    )


def size_curves(comparison: Comparison, key: str, measure: Measure) -> Curves:
    """Return curves against the number of clusters or of points, pooling similar sizes."""
    sizes = comparison.scores(next(iter(comparison.methods)))[key]
    pools = sizes
    if sizes.nunique() > _MAX_SIZES:
        pools = np.ceil(sizes.rank(method="min") / len(sizes) * _MAX_SIZES)
    mean_sizes = sizes.groupby(pools).mean().round()
    rows, provenances = [], [comparison.provenance(method) for method in comparison.methods]
    for method, provenance in zip(comparison.methods, provenances, strict=True):
        values = comparison.scores(method)[[measure.column]].groupby(pools).apply(measure.of)
        label = provenance.label + provenance.marks
        rows += [
            {"label": label, "value": value, "failed": False, "x": value_text(mean_sizes[pool])}
            for pool, value in values.items()
        ]
    dataset, count = comparison.example.dataset, len(comparison.problems)
    return Curves(dataset, comparison.title, [key], measure, count, pd.DataFrame(rows), provenances)


def time_curves(found: list[Comparison], key: str, measure: Measure) -> Curves:
    """Return each method's time against the size of the data, over all the data sets."""
    parts = [size_curves(part, key, measure) for c in found for part in (c, *c.unfinished)]
    points = pd.concat(part.points for part in parts).groupby(["label", "x"], sort=False).mean()
    return parts[0]._replace(
        title=listed(comparison.title for comparison in found),
        problems=sum(part.problems for part in parts),
        points=points.reset_index(),
        provenances=[provenance for part in parts for provenance in part.provenances],
    )


def swept_curves(runs: Runs) -> Iterator[Curves]:
    """Yield curves of error against each setting that was swept with all others fixed."""
    contenders = [config for config in runs.configs if config.is_contender and not config.problems]
    axes = {(c.dataset, key) for c in contenders for key in c.changed if key not in _NO_AXIS}
    for dataset, key in sorted(axes):
        # The other data settings determine the panel, and the other method settings the line.
        families: dict[tuple[str, ...], dict[tuple[str, ...], list[Row]]] = {}
        for config in contenders:
            if config.dataset == dataset and key in config.settings:
                data = config.pairs([k for k in config.data_changes if k != key])
                method = config.pairs([k for k in config.method_changes if k != key])
                lines = families.setdefault((config.data_variant, *data), {})
                lines.setdefault((config.method, *method), []).append(config)
        for _, lines in sorted(families.items()):
            swept = [line for line in lines.values() if len(keep_latest_version(line)) > 1]
            if swept:
                with suppress(NothingSharedError):
                    yield _build_curves(runs, swept, [key], ERROR, None)
