"""The arguments with which an estimator was constructed, as far as it keeps them."""

import copy
from contextlib import suppress
from typing import Any

from .differences import GENERATORS, MISSING, differences_between, get_part, is_same
from .seeds import seeded
from .signatures import clusters_parameter, defaults, parameters, var_keyword_name


def is_from_library(estimator: Any) -> bool:
    """Return whether its class is scikit-learn's or ours, and so keeps scikit-learn's rules."""
    return type(estimator).__module__.startswith(("sklearn.", "rcur."))


def fitted_attributes(estimator: Any) -> list[str]:
    """Return the attributes that a fit has set, which by convention end in an underscore."""
    held = getattr(estimator, "__dict__", {})
    return [k for k, v in held.items() if k.endswith("_") and k[:2] != "__" and v is not None]


def held_arguments(estimator: Any) -> dict[str, Any]:
    """Return what it holds under the names of its constructor's parameters."""
    kind = type(estimator)
    options = getattr(estimator, var_keyword_name(kind) or "", None)
    held = dict(options) if isinstance(options, dict) else {}
    held |= {key: getattr(estimator, key) for key in parameters(kind) if hasattr(estimator, key)}
    with suppress(AttributeError, RuntimeError):  # it has no get_params, or breaks its rules
        held |= estimator.get_params(deep=False)
    return held


def kept_arguments(estimator: Any) -> dict[str, Any]:
    """Return the held arguments that the constructor keeps unchanged, as ``clone`` checks."""
    held = held_arguments(estimator)
    if is_from_library(estimator):
        return held
    try:
        again = held_arguments(construct_like(estimator, held))
    except Exception:
        return {}
    return {key: value for key, value in held.items() if is_same(value, again.get(key, MISSING))}


def has_default(estimator: Any, key: str) -> bool:
    """Return whether a parameter was left at its default."""
    default, kept = defaults(type(estimator)).get(key, MISSING), kept_arguments(estimator)
    if key in kept or default is MISSING:
        return is_same(kept.get(key), default)
    try:
        usual, other = (
            construct_like(estimator, held_arguments(estimator) | {key: value})
            for value in (default, (default or 0) + 1)
        )
    except Exception:
        return False
    return all(
        is_same(get_part(estimator, place), get_part(usual, place))
        or (default is None and isinstance(get_part(usual, place), GENERATORS))  # no two are alike
        for place in differences_between(usual, other)
    )


def required_placeholders(kind: type) -> dict[str, int]:
    """Return stand-ins for the required arguments that each fit sets."""
    required = parameters(kind).keys() - defaults(kind).keys()
    return {key: 2 for key in (clusters_parameter(kind), "random_state", "seed") if key in required}


def construct_like(estimator: Any, arguments: dict[str, Any]) -> Any:
    """Return a new object of the estimator's class, which only serves to be compared."""
    with seeded(0):  # so that random starting values are no difference
        return type(estimator)(**required_placeholders(type(estimator)) | _own_copies(arguments))


def recover_argument(estimator: Any, key: str, new: Any) -> Any:
    """Return an argument that it keeps under another name, or else a value other than ``new``."""
    other = defaults(type(estimator)).get(key, new)
    if is_same(other, new):
        other = not new if isinstance(new, bool) else new + 1
    held = held_arguments(estimator)
    first, second = (construct_like(estimator, held | {key: value}) for value in (other, new))
    for place in differences_between(first, second):
        if is_same(get_part(first, place), other) and is_same(get_part(second, place), new):
            return get_part(estimator, place)
    return other


def _own_copies(arguments: dict[str, Any]) -> dict[str, Any]:
    """A constructor may change what it gets."""
    with suppress(Exception):
        return copy.deepcopy(arguments)
    return arguments
