"""A copy of an estimator with other values of a few parameters, and with nothing else changed.

A constructor may do anything with an argument: keep it under another name, square it, or hand
it to an inner model. So we construct the class twice, with the old value and with the new one,
and see what differs. Only that is changed in the copy.
"""

import copy
import random
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType, MethodType, ModuleType
from typing import Any

import joblib
import numpy as np

from .seeds import seeded
from .signatures import SEED_NAMES, count_name, defaults, name_of, other_keywords, parameters

Place = tuple[Any, ...]  # the attributes, keys and indices that lead to a part of an object

_ABSENT = object()
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_ANY_COUNT = 2


def plain_copy(estimator: Any) -> Any:
    """A deep copy, or an error that says what to pass in its place."""
    try:
        return copy.deepcopy(estimator)
    except Exception as error:
        raise _refusal(estimator, f"cannot be copied ({error})", "...") from error


def kept_arguments(estimator: Any) -> dict[str, Any]:
    """What it holds under the names of its constructor's parameters. This may be a guess."""
    kind = type(estimator)
    kept = {}
    options = getattr(estimator, other_keywords(kind) or "", None)
    if isinstance(options, dict):
        kept.update(options)
    kept |= {key: getattr(estimator, key) for key in parameters(kind) if hasattr(estimator, key)}
    with suppress(AttributeError, RuntimeError):  # it has no get_params, or breaks its rules
        kept |= estimator.get_params(deep=False)
    return kept


def known_arguments(estimator: Any) -> dict[str, Any]:
    """Those of them that the constructor is seen to keep as they are."""
    kept = kept_arguments(estimator)
    if _has_plain_parameters(estimator):
        return kept
    try:
        again = kept_arguments(_constructed(estimator, kept))
    except Exception:
        return {}
    return {key: value for key, value in kept.items() if _is_same(value, again.get(key, _ABSENT))}


def has_default(estimator: Any, key: str) -> bool:
    """Whether a parameter was left at its default."""
    default = defaults(type(estimator)).get(key, _ABSENT)
    known = known_arguments(estimator)
    if key in known or default is _ABSENT:
        return _is_same(known.get(key), default)
    try:
        usual = _constructed(estimator, kept_arguments(estimator) | {key: default})
        other = _constructed(estimator, kept_arguments(estimator) | {key: (default or 0) + 1})
    except Exception:
        return False
    places = list(_differences(usual, other))
    if default is None:  # no two unseeded generators are alike
        places = [place for place in places if not isinstance(_at(usual, place), _GENERATORS)]
    return all(_is_same(_at(estimator, place), _at(usual, place)) for place in places)


def changed_copy(estimator: Any, values: dict[str, Any]) -> Any:
    """The estimator as if it had been made with these values. Raises if that cannot be known."""
    duplicate = plain_copy(estimator)
    kind = type(estimator)
    if not values:
        return duplicate
    is_of_constructor = other_keywords(kind) or values.keys() <= parameters(kind).keys()
    if _has_plain_parameters(estimator) or not is_of_constructor:
        duplicate.set_params(**values)
        return duplicate
    kept, known = kept_arguments(estimator), known_arguments(estimator)
    old = {key: _stand_in(estimator, key, values[key]) for key in values.keys() - known.keys()}
    try:
        before = _constructed(estimator, kept | old)
        after = _constructed(estimator, kept | values)
    except Exception as error:
        raise _cannot_set(estimator, values) from error
    if _is_same(before, estimator):  # so the arguments are the true ones, and no guess
        return after
    for place in _differences(before, after):
        new = _at(after, place)
        is_value = any(_is_same(new, value) for value in values.values())
        is_as_built = _is_same(_at(estimator, place), _at(before, place)) and not callable(new)
        if not (is_value or is_as_built or isinstance(new, _GENERATORS)):
            raise _cannot_set(estimator, values)
        try:
            _put(duplicate, place, new)
        except (AttributeError, LookupError, TypeError) as error:
            raise _cannot_set(estimator, values) from error
    return duplicate


def _has_plain_parameters(estimator: Any) -> bool:
    """Whether its class is known to keep each argument as it is, as scikit-learn's rules ask."""
    return type(estimator).__module__.startswith(("sklearn.", "rcur."))


def _constructed(estimator: Any, arguments: dict[str, Any]) -> Any:
    kind = type(estimator)
    required = parameters(kind).keys() - defaults(kind).keys()
    for_fit = {key: _ANY_COUNT for key in (count_name(kind), *SEED_NAMES) if key in required}
    with seeded(0):  # so that random starting values are no difference
        return kind(**for_fit | copy.deepcopy(arguments))


def _stand_in(estimator: Any, key: str, new: Any) -> Any:
    """For a parameter whose value is unknown: any value but the new one, the likeliest first."""
    default = defaults(type(estimator)).get(key, _ABSENT)
    if default is not _ABSENT and not _is_same(default, new):
        return default
    if isinstance(new, bool):
        return not new
    if isinstance(new, int | float):
        return new + 1
    raise _cannot_set(estimator, {key: new})


def _cannot_set(estimator: Any, values: dict[str, Any]) -> ValueError:
    cause = f"does not keep its arguments as given, so a copy cannot get {', '.join(values)}"
    return _refusal(estimator, cause, "your arguments")


def _refusal(estimator: Any, cause: str, arguments: str) -> ValueError:
    name = name_of(estimator)
    return ValueError(
        f"this {name} {cause}. Pass functools.partial({name}, {arguments}) in its place, or a "
        "function of n_clusters that returns one"
    )


def _is_same(first: Any, second: Any) -> bool:
    return next(_differences(first, second), None) is None


def _parts(value: Any) -> dict[Any, Any] | None:
    """The parts that can be changed one by one, or None for a value that is changed whole."""
    if isinstance(value, dict):
        return value
    if isinstance(value, list):
        return dict(enumerate(value))
    is_whole = isinstance(value, (type, FunctionType, MethodType, ModuleType, *_GENERATORS))
    if is_whole or hasattr(value, "__array__") or not getattr(value, "__dict__", None):
        return None
    return dict(vars(value))


def _differences(first: Any, second: Any, seen: frozenset[int] = frozenset()) -> Iterator[Place]:
    """The places at which two objects differ."""
    if first is second or id(first) in seen:
        return
    seen |= {id(first)}
    if type(first) is not type(second):
        yield ()
    elif (parts := _parts(first)) is not None and (others := _parts(second)) is not None:
        if isinstance(first, list) and len(parts) != len(others):
            yield ()
            return
        for key in parts | others:
            pair = parts.get(key, _ABSENT), others.get(key, _ABSENT)
            yield from ((key, *rest) for rest in _differences(*pair, seen))
    elif isinstance(first, tuple | FunctionType | MethodType):
        if next(_differences(_contents(first), _contents(second), seen), None) is not None:
            yield ()
    elif _digest(first) != _digest(second):
        yield ()


def _contents(value: Any) -> list[Any]:
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [id(value.__code__), value.__defaults__, *cells]
    return list(value)


def _digest(value: Any) -> Any:
    if isinstance(value, int | float | str | bytes):
        return repr(value)
    try:
        return joblib.hash(value)
    except Exception:  # what cannot be pickled is only equal to itself
        return id(value)


def _at(value: Any, place: Place) -> Any:
    for key in place:
        value = (_parts(value) or {}).get(key, _ABSENT)
    return value


def _put(root: Any, place: Place, value: Any) -> None:
    owner = _at(root, place[:-1])
    parts = owner if isinstance(owner, dict | list) else vars(owner)
    if value is _ABSENT:
        del parts[place[-1]]
    else:
        parts[place[-1]] = value
