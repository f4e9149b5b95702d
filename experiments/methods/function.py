"""A method that is a function of the points."""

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

# A function whose first parameter is so named makes an estimator, and gets no points.
FACTORY_NAMES = ("k", "K", "count")
_POINTS = ("X", "x", "data", "points")


class Function:
    """One call of a function, with all its arguments but the points."""

    def __init__(self, function: Any, arguments: dict[str, Any]) -> None:
        first, *names = parameters(function)
        if not var_keyword_name(function) and (unknown := arguments.keys() - set(names)):
            raise ValueError(f"it has no argument {min(unknown)}; it takes {', '.join(names)}")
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
        """Return the arguments, as an estimator does."""
        return dict(self.arguments)

    def fit_predict(self, X: Any) -> Any:
        """Call the function, and return whatever it returns."""
        keywords = dict(self.arguments)
        names = list(parameters(self.function).values())[1:]
        in_order = [keywords.pop(p.name) for p in names if p.kind is p.POSITIONAL_ONLY]
        return self.function(X, *in_order, **keywords)


def missing_argument_error(source: Any, name: str) -> ValueError:
    """Return the error that asks for a required argument."""
    return ValueError(
        f"its argument {name} needs a value. Write functools.partial({get_name(source)}, "
        f"{name}=...), or `{name}:` in its YAML file; or call it n_clusters, if it is the number "
        "of clusters"
    )


def takes_points(source: Any, arguments: dict[str, Any]) -> bool:
    """Return whether a callable is a method itself, and not something that makes an estimator."""
    if inspect.isclass(unwrap_partial(source)) or not (taken := parameters(source)):
        return False
    first = next(iter(taken.values()))
    if first.name in _POINTS:
        return True
    is_open = first.default is first.empty and first.name not in arguments
    is_filled_in = first.name in (*FACTORY_NAMES, *SEED_NAMES) or is_n_clusters_name(first.name)
    return is_open and not is_filled_in


def clusters_parameter_of_function(function: Any) -> str | None:
    """Return the parameter that is named as the number of clusters, or else a required second."""
    if named := clusters_parameter(function):
        return named
    for second in list(parameters(function).values())[1:2]:
        is_required = second.default is second.empty and second.kind is not second.KEYWORD_ONLY
        may_be_count = not isinstance(second.default, float | bool | str)
        if is_required and second.name not in SEED_NAMES:
            return second.name
        if is_n_clusters_name(second.name, short=True) and may_be_count:
            return second.name
    return None


def find_n_clusters_candidate(function: Any) -> str | None:
    """Return a second parameter that may be the number of clusters, despite its name."""
    names = [] if clusters_parameter_of_function(function) else list(parameters(function))
    for second in (parameters(function)[name] for name in names[1:2] if name not in SEED_NAMES):
        if second.default is None or type(second.default) is int:
            return second.name
    return None
