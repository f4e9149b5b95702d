"""From an object and its arguments to the model of one fit, whatever its form."""

import inspect
import logging
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from .construction import is_from_library
from .copying import copied, forget_fit
from .estimator import (
    Built,
    ForFit,
    Route,
    for_fit,
    inner_estimators,
    inner_for_fit,
    is_estimator,
    to_be_fitted,
)
from .function import (
    FACTORY_NAMES,
    Function,
    clusters_parameter_of_function,
    lacking_argument,
    takes_points,
)
from .signatures import (
    SEED_NAMES,
    clusters_parameter,
    defaults,
    name_of,
    other_keywords,
    parameters,
    unwrapped,
)

_warn_once = cache(logging.getLogger(__name__).warning)


def build(source: Any, arguments: dict[str, Any], fit: ForFit) -> Built:
    """Copy an estimator, wrap a function, or call a class or a factory.

    The harness sets the number of clusters and the seed, unless ``arguments`` has them.
    """
    arguments = copied(arguments)
    for inner in to_be_fitted(arguments).values():
        forget_fit(inner)
    if is_estimator(source):
        model = copied(source)
        return Built(model, for_fit(model, fit, arguments))
    if fit.count_key:
        arguments.pop(fit.count_key, None)
    key, route = fit.count_key or clusters_key(source, arguments), Route.NONE
    filled: dict[str, Any] = {name: fit.seed for name in SEED_NAMES if name in parameters(source)}
    if key:
        filled[key] = fit.n_clusters
        if key not in arguments or arguments[key] == "auto":
            route = Route.PARAMETER
    arguments = filled | arguments
    if takes_points(source, arguments):
        return Built(Function(source, arguments), route)
    if lacking := parameters(source).keys() - defaults(source).keys() - arguments.keys():
        raise lacking_argument(source, min(lacking))
    if key:
        return Built(_called(source, arguments, fit, needs_clusters=False).model, route)
    if not (fit.may_use_keywords and other_keywords(source)):
        return _called(source, arguments, fit, needs_clusters=True)
    if "n_clusters" in arguments:
        return _called(source, arguments, fit, needs_clusters=False)
    # Its ** keywords get the number only if nothing else takes it. It may insist on them.
    with suppress(KeyError, TypeError):
        built = _called(source, arguments, replace(fit, may_use_keywords=False), True)
        if built.route is Route.PARAMETER:
            return built
    model = _called(source, arguments | {"n_clusters": fit.n_clusters}, fit, False).model
    return Built(model, Route.KEYWORDS)


def clusters_key(source: Any, arguments: dict[str, Any]) -> str | None:
    """Return the parameter of a class, a factory or a function for the number of clusters."""
    if takes_points(source, arguments):
        return clusters_parameter_of_function(source)
    required = parameters(source).keys() - defaults(source).keys() - arguments.keys()
    is_factory = not inspect.isclass(unwrapped(source))
    short = (name for name in FACTORY_NAMES if name in required and is_factory)
    return clusters_parameter(source) or next(short, None)


def _called(factory: Any, arguments: dict[str, Any], fit: ForFit, needs_clusters: bool) -> Built:
    """Call a class or a factory. Estimators among its arguments are prepared before the call."""
    inner = to_be_fitted(arguments)
    of_inner = {key: value for key, value in arguments.items() if key.partition("__")[0] in inner}
    later = {key: value for key, value in arguments.items() if "__" in key and key not in of_inner}
    route = inner_for_fit(inner, fit, of_inner, needs_clusters)
    model = factory(**{key: value for key, value in arguments.items() if "__" not in key})
    if type(model) is not factory or not is_from_library(model):
        try:
            model = copied(model)  # it may hold an object of the script, which a fit would train
        except Exception as error:
            message = f"{name_of(model)} cannot be copied ({error}), so its fits may share state"
            _warn_once(message)
    is_ready = inner or (type(model) is factory and not inner_estimators(model))
    if not is_estimator(model) or (is_ready and not later):
        return Built(model, route)
    # The copy gets only the number of clusters and the seed that it still lacks.
    return Built(model, for_fit(model, replace(fit, is_from_factory=True), later, needs_clusters))
