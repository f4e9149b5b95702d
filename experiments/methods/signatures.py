"""Inspects signatures, and recognises the parameters for the number of clusters and the seed."""

import inspect
import re
from functools import lru_cache, partial
from typing import Any

SEED_NAMES = ("random_state", "seed")
# Ignoring case and underscores: n_clusters, num_clusters, nCluster, number_of_clusters, ...
_COUNT_NAME = re.compile(r"(n|nb|num|numberof)clusters?|clusters?(num|count)")
# These names may count something else, so they are used only if no parameter matches the above.
_SHORT_COUNT_NAME = re.compile(r"k|(n|num)class(es)?")


def parameters(source: Any) -> dict[str, inspect.Parameter]:
    """Return a callable's parameters by name, in order, without ``*args`` and ``**kwargs``."""
    found = _get_all_parameters(source)
    return {p.name: p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def defaults(source: Any) -> dict[str, Any]:
    """Return the default of each parameter that has one."""
    return {name: p.default for name, p in parameters(source).items() if p.default is not p.empty}


def var_keyword_name(source: Any) -> str | None:
    """Return the name of a callable's ``**kwargs`` parameter, or None if it has none."""
    return next((p.name for p in _get_all_parameters(source) if p.kind is p.VAR_KEYWORD), None)


def is_n_clusters_name(name: str, short: bool = False) -> bool:
    """Return whether a name is like ``n_clusters``, or with ``short=True``, like ``k``."""
    return bool(
        (_SHORT_COUNT_NAME if short else _COUNT_NAME).fullmatch(name.lower().replace("_", ""))
    )


def clusters_parameter(source: Any) -> str | None:
    """Return the parameter whose name clearly means the number of clusters, if there is one."""
    taken = parameters(source)
    # n_components is the number of clusters only in mixture models, and not in PCA, for example.
    if any(k.__module__.startswith("sklearn.mixture") for k in getattr(source, "__mro__", ())):
        return "n_components" if "n_components" in taken else None
    return "n_clusters" if "n_clusters" in taken else next(filter(is_n_clusters_name, taken), None)


def unwrap_partial(source: Any) -> Any:
    """Return the function or class behind a ``functools.partial``."""
    return unwrap_partial(source.func) if isinstance(source, partial) else source


def get_name(source: Any) -> str:
    """Return the name of a function, a class, or an object's class."""
    source = unwrap_partial(source)
    return str(getattr(source, "__name__", type(source).__name__))


def _get_all_parameters(source: Any) -> list[inspect.Parameter]:
    """Return a callable's parameters. They are cached, since each fit asks several times."""
    is_definition = inspect.isclass(source) or inspect.isfunction(source)
    return _read_signature(source) if is_definition else _read_signature.__wrapped__(source)


@lru_cache(maxsize=256)
def _read_signature(source: Any) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(source).parameters.values())
    except ValueError:  # compiled code may have no signature
        return []
