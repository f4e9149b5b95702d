"""An object that a program hands over, in place of a YAML file."""

import inspect
import logging
import math
import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..inputs.objects import ObjectFingerprint
from .building import build, clusters_key
from .construction import fitted_attributes, has_default, is_from_library, kept_arguments
from .copying import copy_model, find_custom_attributes, forget_fit
from .estimator import FitSpec, infers_n_clusters, inner_estimators, inner_settings, is_estimator
from .function import takes_points
from .payload import Payload, restoring_generators
from .seeds import seeded
from .signatures import clusters_parameter, defaults, get_name, parameters, unwrap_partial

# Two fits that differ in all that the harness sets, to tell that from the user's settings.
_PROBES = [FitSpec(k, k - 2, may_use_keywords=False, is_trial=True) for k in (2, 3)]
_log = logging.getLogger(__name__)


class PythonObject:
    """An estimator, a class, a factory or a function, with the arguments that came with it."""

    def __init__(self, name: str, source: Any) -> None:
        if not is_estimator(source) and not callable(source):
            raise ValueError(
                f"{name} is a {type(source).__name__}; give an estimator, a class or a function"
            )
        self.target = f"{getattr(unwrap_partial(source), '__module__', None)}.{get_name(source)}"
        #: The arguments that the user has given a value.
        self.given_keys = set(source.keywords) if isinstance(source, partial) else set()
        #: What an estimator object holds beyond its arguments, and what it loses.
        self.remark = ""
        with restoring_generators(Payload(source, self.target).generators):
            if is_estimator(source):
                source, self.remark = _as_it_starts(name, source)
        self.payload = Payload(_with_arguments(source), self.target)
        source = self.payload.content[0]
        #: What it is, apart from its settings. The harness's own values are no part of that.
        self.definition = ObjectFingerprint(_without_settings(self._probe({}, _PROBES[0]), source))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"definition": None}  # only planning needs it

    def takes(self, key: str) -> bool:
        """Whether a sweep may set this parameter. ``step__key`` is one of an inner estimator."""
        source, arguments = self.payload.content
        if key in self.settings({}):
            return True
        if is_estimator(source):
            names, count = list(parameters(type(source))), clusters_key(type(source), {})
            names += inner_estimators(source)
        else:
            names, count = list(parameters(source)), clusters_key(source, arguments)
            names = names[1:] if takes_points(source, arguments) else names
        return key in names and key not in (count, "random_state")

    def settings(self, changes: dict[str, Any]) -> dict[str, Any]:
        """Return the parameters as JSON values, less those that are set for each fit."""
        first, second = (self._all_settings(changes, probe) for probe in _PROBES)
        return {key: value for key, value in first.items() if second.get(key) == value}

    def _all_settings(self, changes: dict[str, Any], fit: FitSpec) -> dict[str, Any]:
        source, arguments = self.payload.content
        model = self._probe(changes, fit)
        own = kept_arguments(model) if is_estimator(source) else arguments
        inner = inner_settings(inner_estimators(model)) if is_estimator(model) else {}
        found = own | inner | changes
        # An estimator's parameters are listed beside it, so its class describes it.
        return {
            key: _described(value, in_full=key in changes)
            for key, value in found.items()
            if key != "n_clusters" or key in arguments or not isinstance(value, int | np.integer)
            if key != "keep_history"  # it changes no result
        }

    def _probe(self, changes: dict[str, Any], fit: FitSpec) -> Any:
        source, arguments = self.payload.content
        with seeded(0), restoring_generators(self.payload.generators):
            try:
                return build(source, arguments | changes, fit).model
            except (KeyError, TypeError):  # it may insist on n_clusters among its ** keywords
                return build(source, arguments | changes, replace(fit, may_use_keywords=True)).model


def _with_arguments(source: Any) -> tuple[Any, dict[str, Any]]:
    """Return what to call or copy, and the arguments that the harness does not fill in."""
    if is_estimator(source):
        return source, {}
    keywords = {}
    if isinstance(source, partial):
        keywords = source.keywords
        source = partial(source.func, *source.args) if source.args else source.func
    usual = defaults(source)
    usual.pop("seed", None)
    if takes_points(source, keywords):
        usual.pop(next(iter(parameters(source))), None)
    if not isinstance(usual.get(key := clusters_key(source, keywords) or ""), str):  # as "auto" is
        usual.pop(key, None)
    return source, {k: v for k, v in (usual | keywords).items() if k != "random_state"}


def _as_it_starts(name: str, given: Any) -> tuple[Any, str]:
    """Return an unfitted copy, or the call that makes it if that loses nothing; and a remark."""
    forget_fit(estimator := copy_model(given))
    lost = [key for key in fitted_attributes(given) if key not in fitted_attributes(estimator)]
    own = None if is_from_library(estimator) else find_custom_attributes(estimator)
    remark = f"; it keeps its {', '.join(own)}" if own else ""
    if lost and not is_from_library(estimator):
        _log.warning(
            "%s starts each fit without its %s, since a name that ends in _ marks what a fit has "
            "learned%s. If that is wrong, give a factory: a function of n_clusters that builds it.",
            *(name, ", ".join(lost), remark),
        )
    if own != []:
        return estimator, remark
    arguments = kept_arguments(estimator)
    if not infers_n_clusters(estimator, key := clusters_parameter(type(estimator)) or "n_clusters"):
        arguments.pop(key, None)
    if has_default(estimator, "seed"):
        arguments.pop("seed", None)
    kind: Any = type(estimator)
    return partial(kind, **arguments), remark


def _without_settings(model: Any, source: Any) -> list[Any]:
    """Return a method's function or classes, and each estimator that no settings describe."""
    is_described = (
        not is_estimator(source) or is_from_library(source) or find_custom_attributes(source) == []
    )
    found = [(type(source) if is_estimator(source) else source) if is_described else model]
    for inner in inner_estimators(model).values():
        found += _without_settings(inner, inner)
    return found


def _described(value: Any, in_full: bool) -> Any:
    """Return a JSON value that differs for different values."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple):
        return [_described(item, in_full) for item in value]
    if is_estimator(value) and not in_full and not fitted_attributes(value):
        return get_name(value)
    name = value.__name__ if inspect.isclass(value) else get_name(value)
    return f"{name} {ObjectFingerprint(value).digest[:8]}"
