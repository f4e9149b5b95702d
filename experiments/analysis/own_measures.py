"""Parse a ``measures=`` argument, and compute measures from stored labels."""

import pkgutil
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..records.side_files import Truth
from .measures import ERROR, MEASURES, Measure, registered_measure
from .requests import split_names


def parse_measures(given: Any, reserved: Collection[str] = ()) -> list[Measure]:
    """Return measures from names, functions or ``Measure`` objects, or a dict of those by title.

    A user's measure gets a column whose name is not ``reserved``.
    """
    if isinstance(given, Mapping):
        items = list(given.items())
    elif given is None or isinstance(given, str):
        items = [(None, name) for name in split_names(given or "error")]
    else:
        items = [(None, item) for item in (given if isinstance(given, Iterable) else [given])]
    parsed = [_parse_measure(item, title) for title, item in items]
    used = {*reserved, *(measure.column for measure in parsed if not measure.is_users)}
    measures: list[Measure] = []
    for measure in parsed:
        if measure.is_users:
            while measure.column in used:
                measure = replace(measure, column=f"{measure.column}_")
            used.add(measure.column)
        if measure in measures:
            continue
        # Number repeated titles, such as those of two lambdas.
        same_title = sum(other.title.partition(" #")[0] == measure.title for other in measures)
        if same_title:
            measure = replace(measure, title=f"{measure.title} #{same_title + 1}")
        measures.append(measure)
    return measures or [ERROR]


def _parse_measure(item: Any, title: str | None) -> Measure:
    """Turn a registered name, an import path, a function or a ``Measure`` into a measure."""
    if isinstance(item, str) and (registered := registered_measure(item)):
        return replace(registered, title=title or registered.title)
    if isinstance(item, str) and "." in item:
        try:
            item = pkgutil.resolve_name(item)
        except Exception as error:
            raise ValueError(f"the measure {item} cannot be imported: {error}") from error
    if isinstance(item, Measure):
        is_users = item not in MEASURES.values()
        if is_users and not callable(item.function):
            raise ValueError(f"the measure {item.name} needs a function of the two labelings")
        return replace(item, title=title or item.title, is_users=is_users)
    if not callable(item):
        raise ValueError(
            f"{item!r} is not a measure; choose from {', '.join(MEASURES)}, or give a function of "
            "the true and the predicted labels"
        )
    name = title or getattr(getattr(item, "func", item), "__name__", type(item).__name__)
    name = heading = str(name).strip("<>")
    if not title and isinstance(item, partial):
        arguments = [*map(str, item.args), *(f"{key}={v}" for key, v in item.keywords.items())]
        heading += f" ({', '.join(arguments):.40})"
    return Measure(name, heading, None, _is_higher_better(item), item, is_users=True)


def _is_higher_better(function: Any) -> bool:
    """Return False if a function scores a perfect clustering below a shuffled one.

    The function's ``greater_is_better`` attribute, if present, takes precedence.
    """
    if hasattr(function, "greater_is_better"):
        return bool(function.greater_is_better)
    truth = np.repeat([0, 1, 2], 12)
    try:
        return not function(truth, truth.copy()) < function(truth, np.arange(len(truth)) % 3)
    except Exception:  # the error is reported if the function fails on real labels too
        return True


def score_fit(measure: Measure, fit: Any, truths: Mapping[str, Truth]) -> float:
    """Compute a measure from one record's labels. A registered measure is NaN without labels."""
    assert measure.function is not None
    if not len(fit.labels) or fit.fingerprint not in truths:
        if not measure.is_users:
            return np.nan
        raise ValueError(
            f"the measure {measure.title} needs the true labels of {fit.problem}, which this "
            f"folder lacks; repeat the run of {fit.method}, which stores them"
        )
    truth, scored = truths[fit.fingerprint]
    where = f"for {fit.method} on {fit.problem}"
    try:
        value = measure.function(truth.copy(), fit.labels[scored])
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"the measure {measure.title} failed {where}: {cause}") from error
    if not isinstance(value, Real | np.bool_) or not np.isfinite(float(value)):
        raise ValueError(f"the measure {measure.title} gave {value!r:.40} {where}, not a number")
    return float(value)


def measure_column(measure: Measure, fits: pd.DataFrame, truths: Mapping[str, Truth]) -> np.ndarray:
    """Return a measure for each fit: the stored value, or else one computed from the labels."""
    values = np.full(len(fits), np.nan)
    if measure.column in fits and not measure.is_users:
        values[:] = fits[measure.column]
    missing = np.isnan(values)
    lacking = fits.loc[missing, ["fingerprint", "labels", "problem", "method"]]
    values[missing] = [score_fit(measure, fit, truths) for fit in lacking.itertuples()]
    return values
