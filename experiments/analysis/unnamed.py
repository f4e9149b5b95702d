"""Default choices of methods, settings and fits, for arguments that the user leaves out."""

from typing import Any

import pandas as pd

from ..methods.failure import Kind
from .measures import MEASURES, Measure
from .own_measures import parse_measures
from .requests import setting_key, split_names
from .runs import Runs

GRID = "grid"  # as a value of over=, means all the settings that each method swept


def method_names(runs: Runs, methods: str | list[str] | None, swept: bool = False) -> list[str]:
    """Return the given methods, or else every method that has results in the folder.

    A user's method that also ran with another input is listed both ways, since either input may be
    the fair one to compare.
    """
    if methods is not None:
        names = split_names(methods)
        if not names:
            raise ValueError("name at least one method")
        return names
    configs = [config for config in runs.own if config.is_contender] or runs.own
    plain_names = {config.method for config in configs if swept or not config.method_changes}
    names = []
    for config in configs:
        is_other_input = config.method_changes == ["features"] and not config.facts.has_place
        if is_other_input and not swept:
            names.append(config.name if config.method in plain_names else config.method)
        elif config.method in plain_names:
            names.append(config.method)
        else:
            names.append(config.name)
    names += sorted(methods_over_limits(runs.failures) - {config.method for config in runs.configs})
    return list(dict.fromkeys(names))


def methods_over_limits(failures: pd.DataFrame) -> set[str]:
    """Return the methods that ran out of memory or time, which get a row even with no fit."""
    if "kind" not in failures:
        return set()
    return set(failures.loc[failures["kind"].isin([Kind.MEMORY.value, Kind.TIME.value]), "method"])


def swept_keys(runs: Runs, over: str | list[str] | None, methods: list[str]) -> list[str] | None:
    """Return the settings that ``over`` names, or None for all that each method swept."""
    words = split_names(GRID if over is None else over)
    if words == [GRID]:
        return None
    names = {runs.method(text).name for text in methods}
    configs = [config for config in runs.stored.values() if config.method in names]
    keys = [setting_key(word, configs) for word in words]
    for word, key in zip(words, keys, strict=True):
        if not any(key in config.changed for config in configs):
            raise ValueError(f"{word} was not swept: these methods ran with one value of it")
    return keys


def has_run(runs: Runs, method: str) -> bool:
    """Return whether a name matches any fit. A swept method may lack fits with its defaults."""
    request = runs.method(method)
    return bool(
        runs.matching(request, None if request.is_swept else ()) or runs.failures_of(request)
    )


def resolve_methods_and_measures(
    runs: Runs, methods: Any, measures: Any, swept: bool = False
) -> tuple[Runs, list[str], list[Measure]]:
    """Return the runs that have the requested measures, the method names, and the measures."""
    chosen = chosen_measures(runs, measures)
    names = method_names(runs, methods, swept)
    return with_measures(runs, names, chosen), names, chosen


def chosen_measures(runs: Runs, measures: Any) -> list[Measure]:
    """Parse a ``measures=`` argument, so that no column of the records is overwritten."""
    # A user's function may take the name of a computed measure, unless that is asked for too.
    replaceable = {measure.column for measure in MEASURES.values() if measure.function}
    reserved = {*runs.records, "scene", "trials", "variance", "choice"} - replaceable
    return parse_measures(measures, reserved)


def with_measures(runs: Runs, methods: list[str], measures: list[Measure]) -> Runs:
    """Return the runs with the given measures, without the fits that cannot provide them.

    The bundled results store neither labels nor graphs, so a user-defined measure or a graph
    measure leaves only the user's fits.
    """
    user_measures = [measure for measure in measures if measure.is_users]
    graph_measures = [measure for measure in measures if measure.is_of_graphs]
    if not user_measures and not graph_measures:
        if any(measure.column not in runs.records for measure in measures):
            runs = _drop_bundled_trials(runs)
        return runs.measuring(measures)
    names = list(dict.fromkeys(runs.method(text).name for text in methods))
    fits = runs.records[runs.records["method"].isin(names)]
    if user_measures:
        fits = fits[fits["labels"].map(len) > 0]
        _require_fits(
            fits, names, f"the measure {user_measures[0].title} needs each fit's labels", ""
        )
    if graph_measures:
        fits = fits[fits["graphs"]]
        _require_fits(
            fits,
            names,
            f"{graph_measures[0].column} is recorded only on request",
            " with graphs=true",
        )
    return Runs(fits, runs.failures, runs.folder).titled(runs.titles.given).measuring(measures)


def _drop_bundled_trials(runs: Runs) -> Runs:
    """Drop the bundled fits of the configurations that the user has run.

    A single bundled trial, which has no labels, would otherwise turn the user's mean into a dash.
    """
    records, is_bundled = runs.records, runs.records["reference"]
    is_supplement = is_bundled & records["config_id"].isin(
        records.loc[~is_bundled, "config_id"].unique()
    )
    if not is_supplement.any():
        return runs
    return Runs(records[~is_supplement], runs.failures, runs.folder).titled(runs.titles.given)


def _require_fits(fits: pd.DataFrame, names: list[str], cause: str, how: str) -> None:
    """Raise if any named method has no fits. ``cause`` and ``how`` complete the message."""
    lacking = [name for name in names if name not in set(fits["method"])]
    if lacking:
        raise ValueError(
            f"{cause}, and the bundled results have none; "
            f"run {', '.join(lacking)}{how} in your own folder"
        )
