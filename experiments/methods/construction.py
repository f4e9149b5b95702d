"""Recovers the arguments with which an estimator was constructed, as far as possible."""

import copy
from contextlib import suppress
from typing import Any

from .differences import GENERATORS, MISSING, differences_between, get_part, is_same
from .seeds import seeded
from .signatures import clusters_parameter, defaults, parameters, var_keyword_name


def is_from_library(estimator: Any) -> bool:
    """Return whether an estimator is scikit-learn's or rcur's, and so follows the usual API."""
    return type(estimator).__module__.startswith(("sklearn.", "rcur."))


def fitted_attributes(estimator: Any) -> list[str]:
    """Return the names of the attributes set by a fit, which by convention end in an underscore."""
    held = getattr(estimator, "__dict__", {})
    return [k for k, v in held.items() if k.endswith("_") and k[:2] != "__" and v is not None]


def held_arguments(estimator: Any) -> dict[str, Any]:
    """Return the values that an estimator stores under its constructor's parameter names."""
    kind = type(estimator)
    options = getattr(estimator, var_keyword_name(kind) or "", None)
    held = dict(options) if isinstance(options, dict) else {}
    held |= {key: getattr(estimator, key) for key in parameters(kind) if hasattr(estimator, key)}
    with suppress(AttributeError, RuntimeError):  # get_params is missing, or does not work
        held |= estimator.get_params(deep=False)
    return held


def kept_arguments(estimator: Any) -> dict[str, Any]:
    """Return the arguments that the constructor stores unchanged, as ``clone`` requires."""
    held = held_arguments(estimator)
    if is_from_library(estimator):
        return held
    try:
        rebuilt = held_arguments(construct_like(estimator, held))
    except Exception:
        return {}
    return {key: value for key, value in held.items() if is_same(value, rebuilt.get(key, MISSING))}


def has_default(estimator: Any, key: str) -> bool:
    """Return whether an estimator's parameter was left at its default."""
    default, kept = defaults(type(estimator)).get(key, MISSING), kept_arguments(estimator)
    if key in kept or default is MISSING:
        return is_same(kept.get(key), default)
    # The constructor renames or transforms the argument. Construct the class with two values to
    # find the parts that depend on the argument, and compare those parts with the estimator's.
    try:
        with_default, other = (
            construct_like(estimator, held_arguments(estimator) | {key: value})
            for value in (default, (default or 0) + 1)
        )
    except Exception:
        return False
    for path in differences_between(with_default, other):
        expected = get_part(with_default, path)
        is_unseeded = default is None and isinstance(expected, GENERATORS)  # these never match
        if not is_same(get_part(estimator, path), expected) and not is_unseeded:
            return False
    return True


def required_placeholders(kind: type) -> dict[str, int]:
    """Return placeholder values for a required number of clusters and a required seed."""
    required = parameters(kind).keys() - defaults(kind).keys()
    return {key: 2 for key in (clusters_parameter(kind), "random_state", "seed") if key in required}


def construct_like(estimator: Any, arguments: dict[str, Any]) -> Any:
    """Construct a new instance of an estimator's class, to be used only for comparison."""
    with seeded(0):  # so that random initial values are equal in all instances
        return type(estimator)(
            **required_placeholders(type(estimator)) | _copy_arguments(arguments)
        )


def recover_argument(estimator: Any, key: str, new: Any) -> Any:
    """Return the value of an argument that the estimator stores under another name.

    If no attribute holds the argument unchanged, return some value that differs from ``new``.
    """
    other = defaults(type(estimator)).get(key, new)
    if is_same(other, new):
        other = not new if isinstance(new, bool) else new + 1
    held = held_arguments(estimator)
    first, second = (construct_like(estimator, held | {key: value}) for value in (other, new))
    for path in differences_between(first, second):
        if is_same(get_part(first, path), other) and is_same(get_part(second, path), new):
            return get_part(estimator, path)
    return other


def _copy_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    """Deep-copy arguments if possible, since a constructor may modify them."""
    with suppress(Exception):
        return copy.deepcopy(arguments)
    return arguments
