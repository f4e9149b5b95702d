"""Builds the model for one fit from an estimator, class, factory or function, and its arguments."""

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
    find_function_count_key,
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
    """Build a model by copying an estimator, wrapping a function, or calling a class or factory.

    The harness sets the number of clusters and the seed, unless ``arguments`` already has them.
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
    supplied: dict[str, Any] = {name: fit.seed for name in SEED_NAMES if name in parameters(source)}
    if key:
        supplied[key] = fit.n_clusters
        if key not in arguments or arguments[key] == "auto":
            route = ClusterCountRoute.PARAMETER
    arguments = supplied | arguments
    if takes_points(source, arguments):
        return BuiltModel(Function(source, arguments), route)
    if lacking := parameters(source).keys() - defaults(source).keys() - arguments.keys():
        raise missing_argument_error(source, min(lacking))
    if key:
        return BuiltModel(_call_factory(source, arguments, fit, needs_clusters=False).model, route)
    if not (fit.may_use_keywords and var_keyword_name(source)):
        return _call_factory(source, arguments, fit, needs_clusters=True)
    if "n_clusters" in arguments:
        return _call_factory(source, arguments, fit, needs_clusters=False)
    # Pass n_clusters through **kwargs only if no parameter or inner estimator takes it. The
    # attempt without it may raise, if the callable requires the keyword.
    with suppress(KeyError, TypeError):
        built = _call_factory(source, arguments, replace(fit, may_use_keywords=False), True)
        if built.route is ClusterCountRoute.PARAMETER:
            return built
    model = _call_factory(source, arguments | {"n_clusters": fit.n_clusters}, fit, False).model
    return BuiltModel(model, ClusterCountRoute.KEYWORDS)


def clusters_key(source: Any, arguments: dict[str, Any]) -> str | None:
    """Return the name of a callable's parameter for the number of clusters, if there is one."""
    if takes_points(source, arguments):
        return find_function_count_key(source)
    required = parameters(source).keys() - defaults(source).keys() - arguments.keys()
    is_factory = not inspect.isclass(unwrap_partial(source))
    short = (name for name in FACTORY_NAMES if name in required and is_factory)
    return clusters_parameter(source) or next(short, None)


def _call_factory(
    factory: Any, arguments: dict[str, Any], fit: FitSpec, needs_clusters: bool
) -> BuiltModel:
    """Call a class or a factory, after configuring the estimators among its arguments."""
    inner = select_estimators_to_fit(arguments)
    inner_arguments = {
        key: value for key, value in arguments.items() if key.partition("__")[0] in inner
    }
    # Other keys like step__key address parts that exist only after the call.
    deferred = {
        key: value for key, value in arguments.items() if "__" in key and key not in inner_arguments
    }
    route = configure_inner_estimators(inner, fit, inner_arguments, needs_clusters)
    model = factory(**{key: value for key, value in arguments.items() if "__" not in key})
    if type(model) is not factory or not is_from_library(model):
        try:
            # The model may refer to one of the script's own objects, which a fit must not train.
            model = copy_model(model)
        except Exception as error:
            message = f"{get_name(model)} cannot be copied ({error}), so its fits may share state"
            _warn_once(message)
    is_ready = inner or (type(model) is factory and not inner_estimators(model))
    if not is_estimator(model) or (is_ready and not deferred):
        return BuiltModel(model, route)
    # Set the number of clusters and the seed only where the factory has not set them.
    route = configure_estimator(model, replace(fit, is_from_factory=True), deferred, needs_clusters)
    return BuiltModel(model, route)
