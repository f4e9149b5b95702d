"""The parameters that a class or a function takes, and which names the harness fills in."""

import inspect
import re
from functools import lru_cache, partial
from typing import Any

SEED_NAMES = ("random_state", "seed")
# Capitals and underscores aside: n_clusters, num_clusters, nCluster, number_of_clusters, ...
_OF_CLUSTERS = re.compile(r"(n|nb|num|numberof)clusters?|clusters?(num|count)")
# These may count something else, so they serve only where no parameter has a name as above.
_SHORT = re.compile(r"k|(n|num)class(es)?")


def parameters(source: Any) -> dict[str, inspect.Parameter]:
    """Return the named parameters, in order."""
    found = _all_parameters(source)
    return {p.name: p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def defaults(source: Any) -> dict[str, Any]:
    """Return the default of each parameter that has one."""
    return {name: p.default for name, p in parameters(source).items() if p.default is not p.empty}


def var_keyword_name(source: Any) -> str | None:
    """Return the name of the ``**`` parameter, if there is one."""
    return next((p.name for p in _all_parameters(source) if p.kind is p.VAR_KEYWORD), None)


def is_n_clusters_name(name: str, short: bool = False) -> bool:
    """Return whether a name says "the number of clusters", or with ``short``, may say so."""
    return bool((_SHORT if short else _OF_CLUSTERS).fullmatch(name.lower().replace("_", "")))


def clusters_parameter(source: Any) -> str | None:
    """Return the parameter that is named as the number of clusters."""
    taken = parameters(source)
    # Elsewhere, as in PCA, n_components counts something else.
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


def _all_parameters(source: Any) -> list[inspect.Parameter]:
    """Return a callable's parameters. They are cached, since each fit asks several times."""
    is_definition = inspect.isclass(source) or inspect.isfunction(source)
    return _read(source) if is_definition else _read.__wrapped__(source)


@lru_cache(maxsize=256)
def _read(source: Any) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(source).parameters.values())
    except ValueError:  # compiled code need not say
        return []
