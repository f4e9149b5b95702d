"""A measure against one or two swept settings."""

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
from .runs import NothingSharedError, Runs, condition_of, members_of, not_run, of_one_version
from .tuning import varying_keys

SIZES = ("n_clusters", "n_points")  # of a problem; they serve as axes too
_NO_AXIS = ("seed", "target")
_MOST_SIZES = 10  # points of a curve


class Curves(NamedTuple):
    """A row for each method and setting, with the means over the problems that all of them ran.

    Its columns are ``label``, the measure as ``value``, and ``x`` and ``y``: the settings as
    text, or None where the method has no such setting. ``failed`` marks a setting that failed.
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
    """Return a curve for each named method, on each set. A method keeps its other settings.

    ``only_own`` limits a built-in collection to the sets that the user has run.
    """
    data, by_method = runs.data(dataset), {}
    for request in map(runs.method, methods):
        if request.is_swept:
            raise ValueError(f"{request.text} has no curve; name the method alone")
        by_method[request.text] = runs.without_pilots(runs.matching(request, keys))
        if not by_method[request.text]:
            raise not_run(request, runs)
    runs.conditions(data, by_method, keys)  # they must share one form of the data at least
    wanted = set()
    for text, configs in by_method.items():
        wanted |= set(runs.conditions(data, {text: configs}, keys))
    lines = [[c for c in configs if condition_of(c) in wanted] for configs in by_method.values()]
    everyone = [config for line in lines for config in of_one_version(line)]
    if not everyone[0].is_of_sets:
        return [_curves(runs, lines, keys, measure, data.group)]
    # A set keeps its panel if a setting failed on it.
    sets = frozenset().union(*(runs.finished(config, data.group) for config in everyone))
    sets = sets.intersection(*map(runs.attempted, everyone))
    if only_own:
        sets &= runs.own_sets(condition_of(everyone[0])) or sets
    if not sets:
        raise runs.no_shared_problems(everyone, data.group)
    return [_curves(runs, lines, keys, measure, name) for name in in_order(sets, everyone[0])]


def _fixed_settings(runs: Runs, line: list[Row], keys: list[str]) -> list[str]:
    """Return the parameters that other runs have swept, and that this curve holds fixed."""
    first = line[0]
    siblings = [c for c in runs.configs if c.method == first.method and c.dataset == first.dataset]
    shown = {*keys, *first.method_changes, "seed", "features", "target"}  # the label has changes
    return [
        f"{runs.titles.of(key) or key} = {value_text(first.settings[key])}"
        for key in varying_keys(siblings)
        if key not in shown and key in first.settings
    ]


def _curves(
    runs: Runs,
    lines: list[list[Row]],
    keys: list[str],
    measure: Measure,
    group: str | None,
) -> Curves:
    lines = list(map(of_one_version, lines))
    everyone = [config for line in lines for config in line]
    finishers = [config for config in everyone if runs.finished(config, group)]
    problems = runs.shared_problems(finishers or everyone, group)
    groups = None if group is None else members_of(everyone[0], group)
    rows, provenances, held = [], [], {}
    for line in lines:
        name = runs.titles.method(line[0], keys)
        of_line = [
            runs.provenance([config], runs.fits(config, problems), name, "", groups)
            for config in line
            if config in finishers
        ]
        provenances += of_line
        label = name + "".join(
            sorted({mark for provenance in of_line for mark in provenance.marks})
        )
        if any(provenance.is_imputed for provenance in of_line):
            label += ", after the imputer"
        if any(key in line[0].settings and not key.startswith(DATA) for key in keys):
            held[label] = ", ".join(_fixed_settings(runs, line, keys))
        for config in line:
            row: dict[str, Any] = {"label": label, "value": np.nan, "failed": False}
            if config in finishers:
                row["value"] = measure.of(runs.scores(config).loc[problems])
            else:
                row["failed"] = runs.attempted(config).issuperset(problems)
            for axis, key in zip("xy", keys, strict=False):
                row[axis] = value_text(config.settings[key]) if key in config.settings else None
            rows.append(row)
    first = everyone[0]
    fixed = first.pairs([key for key in first.data_changes if key not in keys])
    details = ", ".join(filter(None, [first.data_variant, *fixed]))
    title = runs.titles.data(first, problems, group, False) + (f" ({details})" if details else "")
    points = pd.DataFrame(rows)
    return Curves(first.dataset, title, keys, measure, len(problems), points, provenances, held)


def size_curves(comparison: Comparison, key: str, measure: Measure) -> Curves:
    """Return curves against the number of clusters or of points. Near sizes may be pooled."""
    sizes = comparison.scores(next(iter(comparison.methods)))[key]
    pools = sizes
    if sizes.nunique() > _MOST_SIZES:
        pools = np.ceil(sizes.rank(method="min") / len(sizes) * _MOST_SIZES)
    places = sizes.groupby(pools).mean().round()
    rows, provenances = [], [comparison.provenance(method) for method in comparison.methods]
    for method, provenance in zip(comparison.methods, provenances, strict=True):
        values = comparison.scores(method)[[measure.column]].groupby(pools).apply(measure.of)
        label = provenance.label + provenance.marks
        rows += [
            {"label": label, "value": value, "failed": False, "x": value_text(places[pool])}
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
    """Return curves of error against each setting that was swept with all else equal."""
    contenders = [config for config in runs.configs if config.is_contender and not config.problems]
    axes = {(c.dataset, key) for c in contenders for key in c.changed if key not in _NO_AXIS}
    for dataset, key in sorted(axes):
        # By the data's other settings, and then by the method with its other settings.
        families: dict[tuple[str, ...], dict[tuple[str, ...], list[Row]]] = {}
        for config in contenders:
            if config.dataset == dataset and key in config.settings:
                data = config.pairs([k for k in config.data_changes if k != key])
                method = config.pairs([k for k in config.method_changes if k != key])
                lines = families.setdefault((config.data_variant, *data), {})
                lines.setdefault((config.method, *method), []).append(config)
        for _, lines in sorted(families.items()):
            if swept := [line for line in lines.values() if len(of_one_version(line)) > 1]:
                with suppress(NothingSharedError):
                    yield _curves(runs, swept, [key], ERROR, None)
