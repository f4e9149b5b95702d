"""From an object and its arguments to the model of one fit, whatever its form."""

import copy
import inspect
from contextlib import suppress
from typing import Any

from .estimator import (
    Built,
    Count,
    ForFit,
    is_estimator,
    told,
    told_inner,
    with_changes,
    with_inner_changes,
)
from .function import FACTORY_COUNTS, called_with, count_parameter, takes_points
from .signatures import SEED_NAMES, count_name, defaults, other_keywords, parameters, unwrapped


def build(source: Any, arguments: dict[str, Any], fit: ForFit) -> Built:
    """An estimator is copied, a function is wrapped, and a class or a factory is called.

    The harness sets the count and the seed, unless ``arguments`` has them.
    """
    arguments = copy.deepcopy(arguments)
    if is_estimator(source):
        return told(with_changes(source, arguments), fit, arguments)
    key = count_key(source, arguments)
    for_fit: dict[str, Any] = {name: fit.seed for name in SEED_NAMES if name in parameters(source)}
    count = Count.UNTOLD
    if key:
        for_fit[key] = fit.count
        if key not in arguments or isinstance(arguments[key], str):  # "auto": it finds out
            count = Count.TOLD
    if takes_points(source, arguments):
        return Built(called_with(source, for_fit | arguments), count)
    if key:
        return Built(_called(source, for_fit | arguments, fit, needs_count=False).model, count)
    if fit.may_offer and other_keywords(source):
        return _offered(source, for_fit | arguments, fit)
    return _called(source, for_fit | arguments, fit, needs_count=True)


def count_key(source: Any, arguments: dict[str, Any]) -> str | None:
    """The parameter of a class, a factory or a function that takes the number of clusters."""
    if takes_points(source, arguments):
        return count_parameter(source)
    required = parameters(source).keys() - defaults(source).keys() - arguments.keys()
    is_factory = not inspect.isclass(unwrapped(source))
    unnamed = (name for name in FACTORY_COUNTS if name in required and is_factory)
    return count_name(source) or next(unnamed, None)


def _offered(factory: Any, arguments: dict[str, Any], fit: ForFit) -> Built:
    """``**`` keywords get the count only if nothing else takes it."""
    if "n_clusters" in arguments:
        return _called(factory, arguments, fit, needs_count=False)
    with suppress(KeyError, TypeError):  # it may insist on the count
        without = _called(factory, arguments, ForFit(fit.count, fit.seed, fit.written, False), True)
        if without.told is Count.TOLD:
            return without
    model = _called(factory, arguments | {"n_clusters": fit.count}, fit, needs_count=False).model
    return Built(model, Count.OFFERED)


def _called(factory: Any, arguments: dict[str, Any], fit: ForFit, needs_count: bool) -> Built:
    """Estimators among the arguments are told before the call, and others after it."""
    given = {key: value for key, value in arguments.items() if is_estimator(value)}
    later = {k: v for k, v in arguments.items() if "__" in k and k.partition("__")[0] not in given}
    keywords = with_inner_changes({k: v for k, v in arguments.items() if k not in later}, given)
    changed, count = told_inner({key: keywords[key] for key in given}, fit, arguments, needs_count)
    model = factory(**keywords | changed)
    if not is_estimator(model):
        return Built(model, count)
    if later:
        model = with_changes(model, later)
    if given or (type(model) is factory and factory.__module__.startswith("rcur.")):
        return Built(model, count)
    is_seeded = any(name in arguments for name in SEED_NAMES)
    fixed = arguments | dict.fromkeys(SEED_NAMES) if is_seeded else arguments
    return told(model, fit, fixed, needs_count)
