"""Copies models, so that each fit starts afresh and the user's own objects never change."""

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
    """Deep-copy a value, sharing any parts that cannot be copied, such as a lock."""
    shared: Memo = {id(generator): generator for generator in GLOBAL_GENERATORS}
    memo = dict(shared)
    try:
        duplicate = copy.deepcopy(value, memo)
    except Exception:
        # Use one memo for the whole copy, so that an optimiser stays linked to its network.
        _find_uncopyable(value, shared, set())
        if is_estimator(value):
            shared.pop(id(value), None)  # it is better to fail than to fit the user's own object
        memo = dict(shared)
        duplicate = copy.deepcopy(value, memo)
    # Besides the copies, the memo holds the shared parts, and a list of originals under its own id.
    copies = [part for key, part in memo.items() if key not in (id(part), id(memo))]
    for part in copies:
        holder: Any = part if isinstance(part, list) else get_parts(part)
        for name, item in list((get_parts(part) or {}).items()):
            if isinstance(item, FunctionType):
                holder[name] = _rebind(item, memo)
    return duplicate


def _find_uncopyable(value: Any, found: Memo, seen: set[int]) -> None:
    """Add each part of a value that cannot be copied to ``found``, under its id."""
    if id(value) in seen or isinstance(value, MethodType):
        return
    seen.add(id(value))
    parts = dict(enumerate(value)) if isinstance(value, tuple) else get_parts(value) or {}
    try:
        if parts and not hasattr(value, "__deepcopy__"):
            copy.copy(value)  # the parts are tested one by one below
        else:
            copy.deepcopy(value)
    except Exception:
        found[id(value)] = value
        return
    for part in parts.values():
        _find_uncopyable(part, found, seen)


def _rebind(value: Any, memo: Memo) -> Any:
    """Return a value's copy from the memo, rebuilding closures so that they capture the copies.

    ``deepcopy`` does not copy functions, so ``lambda: self.W`` would still read the original.
    """
    if isinstance(value, FunctionType) and value.__closure__ and id(value) not in memo:
        memo[id(value)] = value  # a recursive closure captures itself
        cells = list(value.__closure__)
        for index, cell in enumerate(value.__closure__):
            with suppress(ValueError):  # an empty cell
                content = _rebind(cell.cell_contents, memo)
                if content is not cell.cell_contents:
                    cells[index] = CellType(content)
        if any(new is not old for new, old in zip(cells, value.__closure__, strict=True)):
            code, defaults = value.__code__, value.__defaults__
            memo[id(value)] = FunctionType(code, value.__globals__, None, defaults, tuple(cells))
            memo[id(value)].__kwdefaults__ = value.__kwdefaults__
    return memo.get(id(value), value)


def forget_fit(estimator: Any) -> None:
    """Remove the fitted attributes of an estimator and of its inner estimators, in place."""
    for inner in inner_estimators(estimator).values():
        forget_fit(inner)
    fitted = fitted_attributes(estimator)
    if not fitted:
        return
    new = {}
    with suppress(Exception):
        new = vars(construct_like(estimator, held_arguments(estimator)))
    if all(new.get(key) is not None for key in fitted):
        return  # the constructor sets all these attributes, so they do not come from a fit
    for key in fitted:
        if key in new:
            setattr(estimator, key, new[key])
        else:
            delattr(estimator, key)


def find_custom_attributes(estimator: Any) -> list[str] | None:
    """Return the attributes that would be lost by constructing the estimator again.

    Returns None if that cannot be determined, because some constructor arguments are unknown.
    """
    kind, kept = type(estimator), kept_arguments(estimator)
    unknown = {*parameters(kind), *held_arguments(estimator)} - kept.keys()
    options = var_keyword_name(kind)
    if unknown - {clusters_parameter(kind), "random_state"}:
        return None
    if options and not hasattr(estimator, options):  # the **kwargs were not stored
        return None
    try:
        arguments = kept | {key: recover_argument(estimator, key, 1) for key in unknown}
        paths = differences_between(estimator, construct_like(estimator, arguments))
        return list(dict.fromkeys(str(path[0]) if path else "state" for path in paths))
    except Exception:
        return None
