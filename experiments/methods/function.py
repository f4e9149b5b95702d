"""A function of the points and the count."""

import inspect
from typing import Any

from .signatures import (
    COUNT_NAMES,
    SEED_NAMES,
    count_name,
    name_of,
    parameters,
    unwrapped,
)

# A function whose first parameter is so named makes an estimator, and gets no points.
FACTORY_COUNTS = (*COUNT_NAMES, "k", "K", "count")
_POINTS = ("X", "x", "data", "points")


class Function:
    """One call of a function, with all its arguments but the points."""

    def __init__(self, function: Any, arguments: dict[str, Any]) -> None:
        self.function = function
        self.arguments = arguments

    def get_params(self, deep: bool = False) -> dict[str, Any]:
        """The arguments, as an estimator gives them."""
        return dict(self.arguments)

    def fit_predict(self, X: Any) -> Any:
        """Whatever the function returns."""
        keywords = dict(self.arguments)
        names = list(parameters(self.function).values())[1:]
        in_order = [keywords.pop(p.name) for p in names if p.kind is p.POSITIONAL_ONLY]
        return self.function(X, *in_order, **keywords)


def takes_points(source: Any, arguments: dict[str, Any]) -> bool:
    """Whether a callable is a method itself, and not something that makes an estimator."""
    if inspect.isclass(unwrapped(source)) or not (taken := parameters(source)):
        return False
    first = next(iter(taken.values()))
    if first.name in _POINTS:
        return True
    is_open = first.default is first.empty and first.name not in arguments
    return is_open and first.name not in (*FACTORY_COUNTS, *SEED_NAMES)


def count_parameter(function: Any) -> str | None:
    """The one that is named as the count, or else the second."""
    if named := count_name(function):
        return named
    _, *others = parameters(function).values()
    if not others or others[0].name in SEED_NAMES or others[0].kind is others[0].KEYWORD_ONLY:
        return None
    if isinstance(others[0].default, float | bool):
        raise ValueError(
            f"the second parameter of {name_of(function)} gets the number of clusters, but "
            f"{others[0].name}={others[0].default} looks like a setting; write "
            f"def {name_of(function)}(X, n_clusters, {others[0].name}=...)"
        )
    return others[0].name


def called_with(function: Any, arguments: dict[str, Any]) -> Function:
    """The call, once its arguments are known to fit the function."""
    first, *others = parameters(function).values()
    arguments = {p.name: p.default for p in others if p.default is not p.empty} | arguments
    signature = inspect.signature(function)
    keywords = [p.replace(kind=p.KEYWORD_ONLY) for p in (first, *others)]
    rest = [p for p in signature.parameters.values() if p.kind is p.VAR_KEYWORD]
    signature.replace(parameters=[*keywords, *rest]).bind(**{first.name: None}, **arguments)
    return Function(function, arguments)
