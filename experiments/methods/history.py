"""A method's history: named series with a value for each iteration."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

LONGEST = 200  # values of a series that a record keeps

History = dict[str, np.ndarray]


def parse_history(given: Any, name: str = "objective") -> History:
    """Return checked series, from a dict of them, a dict for each iteration, or a single one."""
    if given is None:
        return {}
    if isinstance(given, list) and given and all(isinstance(step, Mapping) for step in given):
        given = {key: [step.get(key, np.nan) for step in given] for key in given[-1]}
    found = {}
    for key, values in given.items() if hasattr(given, "items") else [(name, given)]:
        try:
            steps = (v.item() if hasattr(v, "item") else v for v in values)  # of tensors too
            found[str(key)] = np.array(list(map(float, steps)))
        except (TypeError, ValueError, RuntimeError) as error:
            raise ValueError(f"the history {key!r} must be a number for each iteration") from error
    return {key: values for key, values in found.items() if len(values)}


def read_estimator_history(estimator: Any) -> History:
    """Return its ``history_`` and its ``loss_curve_``. Either may mean something else to it."""
    found: History = {}
    for attribute, name in (("loss_curve_", "loss"), ("history_", "objective")):
        with suppress(ValueError):
            found |= parse_history(getattr(estimator, attribute, None), name)
    return found


def serialise_history(history: History) -> str:
    """Return the JSON that a record keeps: evenly spaced iterations, from 1, and their values."""
    thinned = {}
    for name, values in history.items():
        kept = np.unique(np.linspace(0, len(values) - 1, LONGEST).round().astype(int))
        thinned[name] = [(kept + 1).tolist(), values[kept].tolist()]
    return json.dumps(thinned) if thinned else ""
