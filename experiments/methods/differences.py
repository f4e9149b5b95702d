"""Compares two objects recursively, and finds the parts in which they differ."""

import random
from collections.abc import Iterator
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..inputs.objects import ObjectFingerprint

PartPath = tuple[Any, ...]  # the attributes, keys and indices that lead to a part of an object
MISSING = object()  # the value of a part that does not exist
GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)


def is_same(first: Any, second: Any) -> bool:
    """Return whether two objects are equal in every part."""
    return next(differences_between(first, second), None) is None


def get_parts(value: Any) -> dict[Any, Any] | None:
    """Return a value's items or attributes as a dict, or None if it is compared as a whole."""
    if isinstance(value, dict | list):
        return value if isinstance(value, dict) else dict(enumerate(value))
    is_whole = isinstance(value, (type, FunctionType, MethodType, ModuleType, *GENERATORS))
    return None if is_whole or hasattr(value, "__array__") else getattr(value, "__dict__", None)


def differences_between(
    first: Any, second: Any, seen: frozenset[int] = frozenset()
) -> Iterator[PartPath]:
    """Yield the path of each part in which two objects differ. An empty path means the whole."""
    if first is second or id(first) in seen:
        return
    seen |= {id(first)}
    parts, others = get_parts(first), get_parts(second)
    if type(first) is not type(second) or (isinstance(first, list) and len(first) != len(second)):
        yield ()
    elif parts is not None and others is not None:
        for key in parts | others:
            pair = parts.get(key, MISSING), others.get(key, MISSING)
            yield from ((key, *rest) for rest in differences_between(*pair, seen))
    elif ObjectFingerprint(first).digest != ObjectFingerprint(second).digest:
        yield ()


def get_part(value: Any, path: PartPath) -> Any:
    """Return the part of an object at a path, or ``MISSING`` if there is no such part."""
    for key in path:
        value = (get_parts(value) or {}).get(key, MISSING)
    return value
