"""Changes an estimator's parameters without discarding any of its other state.

A constructor may rename an argument, square it, or build a network of that size. Constructing the
class with the old and with the new value shows which parts depend on the argument. Only those parts
are replaced, and only if they have not been modified since construction.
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
    """Setting a parameter would discard some of the estimator's state."""


def set_values(estimator: Any, values: dict[str, Any], optional: Collection[str] = ()) -> None:
    """Set an estimator's parameters in place, or raise ``WouldLoseError``.

    The parameters in ``optional`` never raise. Any part that they would overwrite with a loss is
    left as it is.
    """
    kind = type(estimator)
    constructor_takes_all = var_keyword_name(kind) or values.keys() <= parameters(kind).keys()
    if is_from_library(estimator) or not constructor_takes_all:
        estimator.set_params(**values)
        return
    required = {key: value for key, value in values.items() if key not in optional}
    _set_by_reconstruction(estimator, required, may_skip=False)
    _set_by_reconstruction(
        estimator, {k: v for k, v in values.items() if k in optional}, may_skip=True
    )


def _set_by_reconstruction(estimator: Any, values: dict[str, Any], may_skip: bool) -> None:
    """Replace the parts of an estimator that depend on ``values`` by newly constructed parts."""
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
        before = construct_like(estimator, held | old)
        again = construct_like(estimator, held | old)  # shows which parts are merely random
        after = construct_like(estimator, held | values)
    except Exception as error:
        if may_skip:
            return
        raise _would_lose_error(estimator, values, "its other arguments") from error
    if is_same(before, estimator):
        # The estimator is unmodified, so run its constructor again. Unlike copying parts, this
        # also updates any closures that have captured the old values.
        getattr(estimator, "__dict__", {}).clear()
        kind = type(estimator)
        kind.__init__(estimator, **required_placeholders(kind) | held | values)
        return
    for *parent_path, key in list(differences_between(before, after)):
        path = (*parent_path, key)
        new = get_part(after, path)
        current = get_part(estimator, path)
        parent = get_part(estimator, tuple(parent_path))
        original = get_part(before, path)
        is_random = not is_same(original, get_part(again, path)) and not isinstance(new, GENERATORS)
        if is_random and getattr(original, "shape", None) == getattr(new, "shape", None):
            continue  # random weights, which differ between any two instances
        is_unmodified = is_same(current, original) and not callable(new)
        is_replaceable = is_unmodified or isinstance(new, GENERATORS)
        if is_replaceable and new is not MISSING and get_parts(parent) is not None:
            container = parent if isinstance(parent, dict | list) else vars(parent)
            container[key] = new
        elif not may_skip:
            attribute = next(filter(_is_public_name, path), key)
            raise _would_lose_error(estimator, values, f"its {attribute}")


def _is_public_name(step: Any) -> bool:
    return isinstance(step, str) and not step.startswith("_")


def _would_lose_error(estimator: Any, values: dict[str, Any], lost: str) -> WouldLoseError:
    name = get_name(estimator)
    return WouldLoseError(
        f"this {name} cannot get another {' or '.join(values)} without losing {lost}. Pass a "
        "factory in its place: a function of n_clusters that builds it, or "
        f"functools.partial({name}, your arguments)"
    )
