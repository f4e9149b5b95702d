"""Wraps a plain function of the points as an estimator."""

import inspect
from typing import Any

from .signatures import (
    SEED_NAMES,
    clusters_parameter,
    defaults,
    get_name,
    is_n_clusters_name,
    parameters,
    unwrap_partial,
    var_keyword_name,
)

# A function whose first parameter has one of these names is a factory: it takes the number of
# clusters, not the points, and returns an estimator.
FACTORY_NAMES = ("k", "K", "count")
_POINTS_NAMES = ("X", "x", "data", "points")


class Function:
    """A function bound to all its arguments except the points, with an estimator's interface."""

    def __init__(self, function: Any, arguments: dict[str, Any]) -> None:
        first, *names = parameters(function)
        if not var_keyword_name(function) and (unknown := arguments.keys() - set(names)):
            raise ValueError(
                f"the function has no argument {min(unknown)}; it takes {', '.join(names)}"
            )
        values = defaults(function) | arguments
        values.pop(first, None)
        if lacking := [name for name in names if name not in values]:
            raise missing_argument_error(function, lacking[0])
        self.function = function
        self.arguments = {name: values[name] for name in names} | values

    def __repr__(self) -> str:
        shown = "".join(f", {key}={value!r}" for key, value in self.arguments.items())
        return f"{get_name(self.function)}(X{shown})"

    def get_params(self, deep: bool = False) -> dict[str, Any]:
        """Return the bound arguments, like an estimator's ``get_params``."""
        return dict(self.arguments)

    def fit_predict(self, X: Any) -> Any:
        """Call the function on the points, and return its result unchanged."""
        keywords = dict(self.arguments)
        names = list(parameters(self.function).values())[1:]
        positional = [keywords.pop(p.name) for p in names if p.kind is p.POSITIONAL_ONLY]
        return self.function(X, *positional, **keywords)


def missing_argument_error(source: Any, name: str) -> ValueError:
    """Build the error for a required argument that has no value."""
    return ValueError(
        f"the argument {name} needs a value. Write functools.partial({get_name(source)}, "
        f"{name}=...), or `{name}:` in its YAML file; or call it n_clusters, if it is the number "
        "of clusters"
    )


def takes_points(source: Any, arguments: dict[str, Any]) -> bool:
    """Return whether a callable takes the points, as opposed to constructing an estimator."""
    if inspect.isclass(unwrap_partial(source)) or not (taken := parameters(source)):
        return False
    first = next(iter(taken.values()))
    if first.name in _POINTS_NAMES:
        return True
    needs_value = first.default is first.empty and first.name not in arguments
    is_set_by_harness = first.name in (*FACTORY_NAMES, *SEED_NAMES) or is_n_clusters_name(
        first.name
    )
    return needs_value and not is_set_by_harness


def find_function_count_key(function: Any) -> str | None:
    """Return the name of a function's parameter for the number of clusters, if there is one.

    A name like ``n_clusters`` is preferred. Otherwise the second parameter is used, if it is
    required or has a short name like ``k``.
    """
    if named := clusters_parameter(function):
        return named
    taken = list(parameters(function).values())
    if len(taken) < 2:
        return None
    second = taken[1]
    is_required = second.default is second.empty and second.kind is not second.KEYWORD_ONLY
    may_be_count = not isinstance(second.default, float | bool | str)
    if is_required and second.name not in SEED_NAMES:
        return second.name
    if is_n_clusters_name(second.name, short=True) and may_be_count:
        return second.name
    return None


def find_n_clusters_candidate(function: Any) -> str | None:
    """Return a function's second parameter if it may be the cluster count despite its name.

    The parameter's default must be None or an integer. Only a probe fit can confirm the candidate.
    """
    if find_function_count_key(function):
        return None
    taken = list(parameters(function).values())
    if len(taken) < 2 or taken[1].name in SEED_NAMES:
        return None
    second = taken[1]
    if second.default is None or type(second.default) is int:
        return second.name
    return None
