"""Gives an estimator another value of a parameter, and loses nothing that it holds.

A constructor may rename an argument, square it, or build a network of that size. Constructing
the class with the old and with the new value shows which parts depend on it. Only those change,
and only if the estimator still has them as its constructor made them.
"""

from collections.abc import Collection
from typing import Any

from .construction import (
    construct_like,
    held_arguments,
    is_from_library,
    kept_arguments,
    recover_argument,
    required_placeholders,
)
from .differences import GENERATORS, MISSING, differences_between, get_part, get_parts, is_same
from .signatures import get_name, parameters, var_keyword_name


class WouldLoseError(ValueError):
    """A parameter cannot be set without the loss of something that the estimator holds."""


def set_values(estimator: Any, values: dict[str, Any], optional: Collection[str] = ()) -> None:
    """Set parameters in place, or raise. ``optional`` ones skip parts that would be lost."""
    kind = type(estimator)
    is_of_constructor = var_keyword_name(kind) or values.keys() <= parameters(kind).keys()
    if is_from_library(estimator) or not is_of_constructor:
        estimator.set_params(**values)
        return
    required = {key: value for key, value in values.items() if key not in optional}
    _set(estimator, required, may_skip=False)
    _set(estimator, {k: v for k, v in values.items() if k in optional}, may_skip=True)


def _set(estimator: Any, values: dict[str, Any], may_skip: bool) -> None:
    kept = kept_arguments(estimator) if values else {}
    values = {k: v for k, v in values.items() if not is_same(kept.get(k, MISSING), v)}
    if not values:
        return
    held = held_arguments(estimator)
    try:
        old = {
            key: recover_argument(estimator, key, values[key])
            for key in values.keys() - kept.keys()
        }
        before, again, after = (construct_like(estimator, held | one) for one in (old, old, values))
    except Exception as error:
        if may_skip:
            return
        raise _refusal(estimator, values, "its other arguments") from error
    if is_same(before, estimator):  # so it holds nothing else, and its methods may capture values
        getattr(estimator, "__dict__", {}).clear()
        type(estimator).__init__(
            estimator, **required_placeholders(type(estimator)) | held | values
        )
        return
    for *path, key in list(differences_between(before, after)):
        place = (*path, key)
        new, own, owner = (
            get_part(after, place),
            get_part(estimator, place),
            get_part(estimator, tuple(path)),
        )
        built = get_part(before, place)
        is_noise = not is_same(built, get_part(again, place)) and not isinstance(new, GENERATORS)
        if is_noise and getattr(built, "shape", None) == getattr(new, "shape", None):
            continue  # random weights, which differ for any two objects
        is_as_built = is_same(own, built) and not callable(new)
        is_free = is_as_built or isinstance(new, GENERATORS)
        if is_free and new is not MISSING and get_parts(owner) is not None:
            (owner if isinstance(owner, dict | list) else vars(owner))[key] = new
        elif not may_skip:
            raise _refusal(estimator, values, f"its {next(filter(_is_name, place), key)}")


def _is_name(step: Any) -> bool:
    return isinstance(step, str) and not step.startswith("_")


def _refusal(estimator: Any, values: dict[str, Any], lost: str) -> WouldLoseError:
    name = get_name(estimator)
    return WouldLoseError(
        f"this {name} cannot get another {' or '.join(values)} without losing {lost}. Pass a "
        "factory in its place: a function of n_clusters that builds it, or "
        f"functools.partial({name}, "
        "your arguments)"
    )
