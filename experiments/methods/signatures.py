"""What a class or a function takes."""

import inspect
from functools import lru_cache, partial
from typing import Any

COUNT_NAMES = ("n_clusters", "num_clusters")
SEED_NAMES = ("random_state", "seed")

Parameters = dict[str, inspect.Parameter]


def parameters(source: Any) -> Parameters:
    """The named parameters, in order."""
    return {
        name: parameter
        for name, parameter in _all_parameters(source).items()
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }


def defaults(source: Any) -> dict[str, Any]:
    """The default of each parameter that has one."""
    return {name: p.default for name, p in parameters(source).items() if p.default is not p.empty}


def other_keywords(source: Any) -> str | None:
    """The name of its ``**`` parameter, if it has one."""
    found = (name for name, p in _all_parameters(source).items() if p.kind is p.VAR_KEYWORD)
    return next(found, None)


def count_name(source: Any) -> str | None:
    """The parameter that is named as the number of clusters."""
    names = list(COUNT_NAMES)
    # Elsewhere, as in PCA, n_components counts something else.
    ancestors = getattr(unwrapped(source), "__mro__", ())
    if any(kind.__module__.startswith("sklearn.mixture") for kind in ancestors):
        names.append("n_components")
    taken = parameters(source)
    return next((name for name in names if name in taken), None)


def unwrapped(source: Any) -> Any:
    """The function or class behind a ``functools.partial``."""
    return unwrapped(source.func) if isinstance(source, partial) else source


def name_of(source: Any) -> str:
    """The name of a function, a class, or an object's class."""
    source = unwrapped(source)
    return str(getattr(source, "__name__", type(source).__name__))


def _all_parameters(source: Any) -> Parameters:
    is_definition = inspect.isclass(source) or inspect.isfunction(source)
    return _of_definition(source) if is_definition else _read(source)


@lru_cache(maxsize=256)
def _of_definition(source: Any) -> Parameters:
    """Each fit asks several times, and reading a signature takes a hundredth of a short fit."""
    return _read(source)


def _read(source: Any) -> Parameters:
    try:
        return dict(inspect.signature(source).parameters)
    except ValueError:  # compiled code need not say
        return {}
