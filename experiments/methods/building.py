"""From an object and its arguments to the model of one fit, whatever its form."""

import inspect
import logging
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from .construction import is_from_library
from .copying import copy_model, forget_fit
from .estimator import (
    BuiltModel,
    ClusterCountRoute,
    FitSpec,
    configure_estimator,
    configure_inner_estimators,
    inner_estimators,
    is_estimator,
    select_estimators_to_fit,
)
from .function import (
    FACTORY_NAMES,
    Function,
    clusters_parameter_of_function,
    missing_argument_error,
    takes_points,
)
from .signatures import (
    SEED_NAMES,
    clusters_parameter,
    defaults,
    get_name,
    parameters,
    unwrap_partial,
    var_keyword_name,
)

_warn_once = cache(logging.getLogger(__name__).warning)


def build(source: Any, arguments: dict[str, Any], fit: FitSpec) -> BuiltModel:
    """Copy an estimator, wrap a function, or call a class or a factory.

    The harness sets the number of clusters and the seed, unless ``arguments`` has them.
    """
    arguments = copy_model(arguments)
    for inner in select_estimators_to_fit(arguments).values():
        forget_fit(inner)
    if is_estimator(source):
        model = copy_model(source)
        return BuiltModel(model, configure_estimator(model, fit, arguments))
    if fit.count_key:
        arguments.pop(fit.count_key, None)
    key, route = fit.count_key or clusters_key(source, arguments), ClusterCountRoute.NONE
    filled: dict[str, Any] = {name: fit.seed for name in SEED_NAMES if name in parameters(source)}
    if key:
        filled[key] = fit.n_clusters
        if key not in arguments or arguments[key] == "auto":
            route = ClusterCountRoute.PARAMETER
    arguments = filled | arguments
    if takes_points(source, arguments):
        return BuiltModel(Function(source, arguments), route)
    if lacking := parameters(source).keys() - defaults(source).keys() - arguments.keys():
        raise missing_argument_error(source, min(lacking))
    if key:
        return BuiltModel(_called(source, arguments, fit, needs_clusters=False).model, route)
    if not (fit.may_use_keywords and var_keyword_name(source)):
        return _called(source, arguments, fit, needs_clusters=True)
    if "n_clusters" in arguments:
        return _called(source, arguments, fit, needs_clusters=False)
    # Its ** keywords get the number only if nothing else takes it. It may insist on them.
    with suppress(KeyError, TypeError):
        built = _called(source, arguments, replace(fit, may_use_keywords=False), True)
        if built.route is ClusterCountRoute.PARAMETER:
            return built
    model = _called(source, arguments | {"n_clusters": fit.n_clusters}, fit, False).model
    return BuiltModel(model, ClusterCountRoute.KEYWORDS)


def clusters_key(source: Any, arguments: dict[str, Any]) -> str | None:
    """Return the parameter of a class, a factory or a function for the number of clusters."""
    if takes_points(source, arguments):
        return clusters_parameter_of_function(source)
    required = parameters(source).keys() - defaults(source).keys() - arguments.keys()
    is_factory = not inspect.isclass(unwrap_partial(source))
    short = (name for name in FACTORY_NAMES if name in required and is_factory)
    return clusters_parameter(source) or next(short, None)


def _called(
    factory: Any, arguments: dict[str, Any], fit: FitSpec, needs_clusters: bool
) -> BuiltModel:
    """Call a class or a factory. Estimators among its arguments are prepared before the call."""
    inner = select_estimators_to_fit(arguments)
    of_inner = {key: value for key, value in arguments.items() if key.partition("__")[0] in inner}
    later = {key: value for key, value in arguments.items() if "__" in key and key not in of_inner}
    route = configure_inner_estimators(inner, fit, of_inner, needs_clusters)
    model = factory(**{key: value for key, value in arguments.items() if "__" not in key})
    if type(model) is not factory or not is_from_library(model):
        try:
            model = copy_model(
                model
            )  # it may hold an object of the script, which a fit would train
        except Exception as error:
            message = f"{get_name(model)} cannot be copied ({error}), so its fits may share state"
            _warn_once(message)
    is_ready = inner or (type(model) is factory and not inner_estimators(model))
    if not is_estimator(model) or (is_ready and not later):
        return BuiltModel(model, route)
    # The copy gets only the number of clusters and the seed that it still lacks.
    return BuiltModel(
        model, configure_estimator(model, replace(fit, is_from_factory=True), later, needs_clusters)
    )
