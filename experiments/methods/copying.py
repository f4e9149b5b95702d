"""An estimator made afresh, with other values of a few parameters.

Like scikit-learn's ``clone``, we construct it again from the arguments that it keeps. A
constructor may instead rename an argument, square it, or hand it on. Then the object is copied,
and changed wherever constructing it with the old and with the new value makes a difference.
"""

import copy
import random
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..inputs.objects import Reached
from .seeds import seeded
from .signatures import clusters_parameter, defaults, name_of, other_keywords, parameters

Place = tuple[Any, ...]  # the attributes, keys and indices that lead to a part of an object

_ABSENT = object()
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


def is_from_library(estimator: Any) -> bool:
    """Return whether its class is scikit-learn's or ours, and so keeps scikit-learn's rules."""
    return type(estimator).__module__.startswith(("sklearn.", "rcur."))


def learned(estimator: Any) -> list[str]:
    """Return the attributes that a fit has set, which by convention end in an underscore."""
    held = getattr(estimator, "__dict__", {})
    return [k for k, v in held.items() if k.endswith("_") and k[:2] != "__" and v is not None]


def held_arguments(estimator: Any) -> dict[str, Any]:
    """Return what it holds under the names of its constructor's parameters."""
    kind = type(estimator)
    options = getattr(estimator, other_keywords(kind) or "", None)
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
        again = held_arguments(_constructed(estimator, held))
    except Exception:
        return {}
    return {key: value for key, value in held.items() if _is_same(value, again.get(key, _ABSENT))}


def can_be_constructed(estimator: Any) -> bool:
    """Return whether calling its class with its kept arguments loses none of its settings."""
    if is_from_library(estimator):
        return True
    kind, kept = type(estimator), kept_arguments(estimator)
    needed = {*parameters(kind), *held_arguments(estimator)}
    if needed - kept.keys() - {clusters_parameter(kind), "random_state"}:
        return False
    if (options := other_keywords(kind)) and not hasattr(estimator, options):
        return False
    if learned(estimator) or needed - kept.keys():
        return True
    # A number or a text that was set after the constructor ran is a setting too.
    held, new = (getattr(e, "__dict__", {}) for e in (estimator, _constructed(estimator, kept)))
    plain = (key for key, value in held.items() if isinstance(value, int | float | str))
    return all(key.startswith("_") or _is_same(held[key], new.get(key)) for key in plain)


def has_default(estimator: Any, key: str) -> bool:
    """Return whether a parameter was left at its default."""
    default, kept = defaults(type(estimator)).get(key, _ABSENT), kept_arguments(estimator)
    if key in kept or default is _ABSENT:
        return _is_same(kept.get(key), default)
    try:
        usual, other = (
            _constructed(estimator, held_arguments(estimator) | {key: value})
            for value in (default, (default or 0) + 1)
        )
    except Exception:
        return False
    return all(
        _is_same(_at(estimator, place), _at(usual, place))
        or (default is None and isinstance(_at(usual, place), _GENERATORS))  # no two are alike
        for place in _differences(usual, other)
    )


def fresh_copy(estimator: Any, values: dict[str, Any]) -> Any:
    """Return the estimator as if it had just been made with these values, or raise."""
    kind = type(estimator)
    if is_from_library(estimator):
        from sklearn.base import clone

        with suppress(RuntimeError):  # an inner estimator breaks the rules, and is among `values`
            return clone(estimator).set_params(**values)
    is_of_constructor = other_keywords(kind) or values.keys() <= parameters(kind).keys()
    if is_from_library(estimator) or not is_of_constructor:
        duplicate = _unfitted_copy(estimator)
        duplicate.set_params(**values)
        return duplicate
    if can_be_constructed(estimator):
        return kind(**_required(kind) | copy.deepcopy(kept_arguments(estimator)) | values)
    return _patched_copy(estimator, values) if values else _unfitted_copy(estimator)


def _unfitted_copy(estimator: Any) -> Any:
    try:
        duplicate = copy.deepcopy(estimator)
    except Exception as error:
        raise _refusal(estimator, f"cannot be copied ({error})") from error
    if fitted := learned(duplicate):
        new = {}
        with suppress(Exception):
            new = vars(_constructed(estimator, held_arguments(estimator)))
        for key in fitted:  # a constructor may have given it a first value
            if new.get(key) is None:
                setattr(duplicate, key, None) if key in new else delattr(duplicate, key)
    return duplicate


def _patched_copy(estimator: Any, values: dict[str, Any]) -> Any:
    duplicate, held = _unfitted_copy(estimator), held_arguments(estimator)
    refusal = _refusal(estimator, f"does not keep its arguments, so it cannot get {[*values]}")
    try:
        unknown = values.keys() - kept_arguments(estimator).keys()
        before = _constructed(
            estimator, held | {k: _other(estimator, k, values[k]) for k in unknown}
        )
        after = _constructed(estimator, held | values)
    except Exception as error:
        raise refusal from error
    if _is_same(before, duplicate):  # so the arguments are the true ones
        return after
    for *path, key in _differences(before, after):
        new, old = _at(after, (*path, key)), _at(duplicate, (*path, key))
        is_value = any(_is_same(new, value) for value in values.values())
        is_as_built = _is_same(old, _at(before, (*path, key))) and not callable(new)
        owner = _at(duplicate, tuple(path))
        if new is _ABSENT or _parts(owner) is None:
            raise refusal
        if not (is_value or is_as_built or isinstance(new, _GENERATORS)):
            raise refusal
        (owner if isinstance(owner, dict | list) else vars(owner))[key] = new
    return duplicate


def _required(kind: type) -> dict[str, int]:
    """Return stand-ins for the required arguments that each fit sets."""
    required = parameters(kind).keys() - defaults(kind).keys()
    return {key: 2 for key in (clusters_parameter(kind), "random_state", "seed") if key in required}


def _constructed(estimator: Any, arguments: dict[str, Any]) -> Any:
    with seeded(0):  # so that random starting values are no difference
        return type(estimator)(**_required(type(estimator)) | copy.deepcopy(arguments))


def _other(estimator: Any, key: str, new: Any) -> Any:
    """Return a value other than ``new`` for a parameter: its default, if that will do."""
    default = defaults(type(estimator)).get(key, new)
    if not _is_same(default, new):
        return default
    return not new if isinstance(new, bool) else new + 1


def _refusal(estimator: Any, cause: str) -> ValueError:
    name = name_of(estimator)
    return ValueError(
        f"this {name} {cause}. Pass functools.partial({name}, your arguments) in its place, or a "
        "function of n_clusters that returns one"
    )


def _is_same(first: Any, second: Any) -> bool:
    return next(_differences(first, second), None) is None


def _parts(value: Any) -> dict[Any, Any] | None:
    """Return the parts that can be changed one by one, or None for a value that is one whole."""
    if isinstance(value, dict | list):
        return value if isinstance(value, dict) else dict(enumerate(value))
    is_whole = isinstance(value, (type, FunctionType, MethodType, ModuleType, *_GENERATORS))
    return None if is_whole or hasattr(value, "__array__") else getattr(value, "__dict__", None)


def _differences(first: Any, second: Any, seen: frozenset[int] = frozenset()) -> Iterator[Place]:
    """Yield the places at which two objects differ."""
    if first is second or id(first) in seen:
        return
    seen |= {id(first)}
    parts, others = _parts(first), _parts(second)
    if type(first) is not type(second) or (isinstance(first, list) and len(first) != len(second)):
        yield ()
    elif parts is not None and others is not None:
        for key in parts | others:
            pair = parts.get(key, _ABSENT), others.get(key, _ABSENT)
            yield from ((key, *rest) for rest in _differences(*pair, seen))
    elif Reached(first).digest != Reached(second).digest:
        yield ()


def _at(value: Any, place: Place) -> Any:
    for key in place:
        value = (_parts(value) or {}).get(key, _ABSENT)
    return value
