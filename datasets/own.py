"""Conversion of a user's in-memory data to validated problems."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import scipy.sparse

from rcur.views import are_views

from .problem import DataError, Problem
from .reading.labels import warn_of_outliers

_ACCEPTED_FORMS = "a Problem, a pair (X, y), or a list or a dict of those"


def as_problems(data: Any, source: str) -> list[Problem]:
    """Convert a Problem, a pair (X, y), or a list or dict of those, to a list of problems.

    The keys of a dict become the problems' names. A pair forms a group with the same name as the
    problem. ``source`` describes the origin of the data in error messages.
    """
    if _is_single_problem(data):
        named = [("data", data)]
    elif isinstance(data, Mapping):
        named = [(str(name), item) for name, item in data.items()]
    elif isinstance(data, Iterable) and not isinstance(data, str | bytes) and not _is_array(data):
        named = [(f"data_{number}", item) for number, item in enumerate(data, 1)]
    else:
        raise DataError(f"{source} gave {_describe_type(data)}; it must be {_ACCEPTED_FORMS}")
    problems = []
    for name, item in named:
        if not _is_single_problem(item):
            raise DataError(
                f"{source} gave {_describe_type(item)} as {name}; it must be {_ACCEPTED_FORMS}"
            )
        problems.append(_make_problem(name, item, rename=isinstance(data, Mapping)))
    # A pool that several problems share is checked only once.
    for problem in {id(problem.pool): problem for problem in problems}.values():
        for X in problem.pool if problem.has_views else [problem.pool]:
            _check_points(problem, X)
    for problem in problems:
        if not len(problem.labels[problem.scored]):
            raise DataError(f"{problem.name} has no true label to score against")
    return problems


def no_arrays() -> list[Problem]:
    """Raise DataError: ``dataset=arrays`` was chosen, but no Python caller passed arrays."""
    raise DataError("dataset=arrays is for Python, as in run(methods, dataset=(X, y))")


def _is_array(value: Any) -> bool:
    return hasattr(value, "shape")


def _is_single_problem(item: Any) -> bool:
    """Return True if ``item`` is one problem, as opposed to a collection of problems."""
    if isinstance(item, Problem) or _unwrap_pair(item) is not item:
        return True
    if not isinstance(item, tuple | list) or len(item) != 2:
        return False
    if are_views(item[0]):  # unless these are two pairs (X, y) whose y are columns
        return not _holds_arrays(item[1])
    return _is_array(item[0]) or (isinstance(item[0], list) and not _holds_arrays(item[1]))


def _holds_arrays(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(np.ndim(part) for part in value[:1])


def _unwrap_pair(item: Any) -> Any:
    """Return (X, y) from a scikit-learn data set or a ``load_file`` result; else ``item``."""
    if isinstance(item, Mapping):
        for points, labels in (("data", "target"), ("X", "y"), ("X", "labels")):
            if (_is_array(item.get(points)) or are_views(item.get(points))) and labels in item:
                return item[points], item[labels]
    elif hasattr(item, "for_methods") and item.labels is not None:
        unscored = False if item.scored is None else ~item.scored
        return item.for_methods(), np.ma.masked_array(item.labels, unscored)
    return item


def _make_problem(name: str, item: Any, rename: bool) -> Problem:
    if isinstance(item, Problem):
        return item.renamed(name) if rename else item
    X, labels = _unwrap_pair(item)
    try:
        problem = Problem(name, name, X, labels)
        warn_of_outliers(problem.labels[problem.scored], "put NaN or None in its place")
        return problem
    except DataError as error:  # the message already names the problem
        raise DataError(str(error)) from error
    except ValueError as error:
        raise DataError(f"{name}: {error}") from error


def _check_points(problem: Problem, X: Any) -> None:
    if X.ndim < 2 or 0 in X.shape:
        raise DataError(f"{problem.name}: X has shape {X.shape}, and must have a point in each row")
    if X.dtype.kind not in "biuf":
        raise DataError(f"{problem.name}: X must hold real numbers, and holds {X.dtype}")
    if np.isinf(X.data if scipy.sparse.issparse(X) else X).any():
        raise DataError(f"{problem.name}: X holds an infinite number")


def _describe_type(value: Any) -> str:
    if _is_array(value):
        return "points without labels"
    return "nothing" if value is None else f"a {type(value).__name__}"
