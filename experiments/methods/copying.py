"""Copies of models, so that each fit starts afresh and the user's own objects never change."""

import copy
from contextlib import suppress
from types import CellType, FunctionType, MethodType
from typing import Any

from .construction import (
    construct_like,
    fitted_attributes,
    held_arguments,
    kept_arguments,
    recover_argument,
)
from .differences import differences_between, get_parts
from .estimator import inner_estimators, is_estimator
from .seeds import GLOBAL_GENERATORS
from .signatures import clusters_parameter, parameters, var_keyword_name

Memo = dict[int, Any]  # as in deepcopy: each object's copy, by the id of the original


def copy_model(value: Any) -> Any:
    """Return a deep copy, which shares the parts that cannot be copied, such as a lock."""
    shared: Memo = {id(generator): generator for generator in GLOBAL_GENERATORS}
    try:
        duplicate = copy.deepcopy(value, memo := dict(shared))
    except Exception:
        # One memo serves the whole copy, so that an optimiser keeps its network's parameters.
        _find_uncopyable(value, shared, set())
        if is_estimator(value):
            shared.pop(id(value), None)  # to fail is better than to fit the user's own object
        duplicate = copy.deepcopy(value, memo := dict(shared))
    # The memo also holds the shared parts, and under its own id a list of the originals.
    for part in [part for key, part in memo.items() if key not in (id(part), id(memo))]:
        holder: Any = part if isinstance(part, list) else get_parts(part)
        for name, item in list((get_parts(part) or {}).items()):
            if isinstance(item, FunctionType):
                holder[name] = _rebind(item, memo)
    return duplicate


def _find_uncopyable(value: Any, found: Memo, seen: set[int]) -> None:
    if id(value) in seen or isinstance(value, MethodType):
        return
    seen.add(id(value))
    parts = dict(enumerate(value)) if isinstance(value, tuple) else get_parts(value) or {}
    try:
        copy.copy(value) if parts and not hasattr(value, "__deepcopy__") else copy.deepcopy(value)
    except Exception:
        found[id(value)] = value
        return
    for part in parts.values():
        _find_uncopyable(part, found, seen)


def _rebind(value: Any, memo: Memo) -> Any:
    """Return a value's copy. deepcopy alone leaves ``lambda: self.W`` reading the original."""
    if isinstance(value, FunctionType) and value.__closure__ and id(value) not in memo:
        memo[id(value)] = value  # it may capture itself
        cells = list(value.__closure__)
        for place, cell in enumerate(value.__closure__):
            with suppress(ValueError):  # an empty cell
                if (content := _rebind(cell.cell_contents, memo)) is not cell.cell_contents:
                    cells[place] = CellType(content)
        if any(new is not old for new, old in zip(cells, value.__closure__, strict=True)):
            code, defaults = value.__code__, value.__defaults__
            memo[id(value)] = FunctionType(code, value.__globals__, None, defaults, tuple(cells))
            memo[id(value)].__kwdefaults__ = value.__kwdefaults__
    return memo.get(id(value), value)


def forget_fit(estimator: Any) -> None:
    """Take from an estimator, and from those within it, what they have learned in a fit."""
    for inner in inner_estimators(estimator).values():
        forget_fit(inner)
    if not (fitted := fitted_attributes(estimator)):
        return
    new = {}
    with suppress(Exception):
        new = vars(construct_like(estimator, held_arguments(estimator)))
    if any(new.get(key) is None for key in fitted):  # else its constructor has set them all
        for key in fitted:
            setattr(estimator, key, new[key]) if key in new else delattr(estimator, key)


def find_custom_attributes(estimator: Any) -> list[str] | None:
    """Return the attributes that constructing it again would lose; None if that is unknown."""
    kind, kept = type(estimator), kept_arguments(estimator)
    unknown = {*parameters(kind), *held_arguments(estimator)} - kept.keys()
    options = var_keyword_name(kind)
    if unknown - {clusters_parameter(kind), "random_state"} or (
        options and not hasattr(estimator, options)
    ):
        return None
    try:
        arguments = kept | {key: recover_argument(estimator, key, 1) for key in unknown}
        places = differences_between(estimator, construct_like(estimator, arguments))
        return list(dict.fromkeys(str(place[0]) if place else "state" for place in places))
    except Exception:
        return None
