"""A method's training history: named series, each with one value per iteration."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

LONGEST = 200  # a record keeps at most this many values of each series

History = dict[str, np.ndarray]


def parse_history(given: Any, name: str = "objective") -> History:
    """Validate a history, and convert it to a dict of arrays.

    ``given`` is a dict of series, a list with one dict per iteration, or a single series, which is
    stored under ``name``.
    """
    if given is None:
        return {}
    if isinstance(given, list) and given and all(isinstance(step, Mapping) for step in given):
        given = {key: [step.get(key, np.nan) for step in given] for key in given[-1]}
    found = {}
    series = given.items() if hasattr(given, "items") else [(name, given)]
    for key, values in series:
        try:
            steps = (v.item() if hasattr(v, "item") else v for v in values)  # unwraps tensors
            found[str(key)] = np.array(list(map(float, steps)))
        except (TypeError, ValueError, RuntimeError) as error:
            raise ValueError(f"the history {key!r} must be a number for each iteration") from error
    return {key: values for key, values in found.items() if len(values)}


def read_estimator_history(estimator: Any) -> History:
    """Return the series in an estimator's ``loss_curve_`` and ``history_`` attributes.

    An attribute that is not a valid history is ignored, since the estimator may use the name for
    something else.
    """
    found: History = {}
    for attribute, name in (("loss_curve_", "loss"), ("history_", "objective")):
        with suppress(ValueError):
            found |= parse_history(getattr(estimator, attribute, None), name)
    return found


def serialise_history(history: History) -> str:
    """Serialise a history as JSON: evenly spaced iterations, counted from 1, and their values."""
    thinned = {}
    for name, values in history.items():
        kept = np.unique(np.linspace(0, len(values) - 1, LONGEST).round().astype(int))
        thinned[name] = [(kept + 1).tolist(), values[kept].tolist()]
    return json.dumps(thinned) if thinned else ""
