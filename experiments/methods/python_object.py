"""A method that a program passes as a Python object, rather than as a YAML file."""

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

# Two fits with different cluster counts and seeds. A parameter that differs between their models
# is set by the harness, and the others are the user's settings.
_PROBES = [FitSpec(k, k - 2, may_use_keywords=False, is_probe=True) for k in (2, 3)]
_log = logging.getLogger(__name__)


class PythonObject:
    """An estimator, class, factory or function, together with its arguments."""

    def __init__(self, name: str, source: Any) -> None:
        if not is_estimator(source) and not callable(source):
            raise ValueError(
                f"{name} is a {type(source).__name__}; give an estimator, a class or a function"
            )
        self.target = f"{getattr(unwrap_partial(source), '__module__', None)}.{get_name(source)}"
        #: The names of the arguments that the user set explicitly.
        self.given_keys = set(source.keywords) if isinstance(source, partial) else set()
        #: A note for the user on the attributes that an estimator keeps besides its arguments.
        self.remark = ""
        with restoring_generators(Payload(source, self.target).generators):
            if is_estimator(source):
                source, self.remark = _reset_estimator(name, source)
        self.payload = Payload(_split_arguments(source), self.target)
        source = self.payload.content[0]
        #: The fingerprint of the method's code, without its settings or the harness's values.
        self.definition = ObjectFingerprint(
            _collect_definitions(self._build_probe({}, _PROBES[0]), source)
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"definition": None}  # workers do not need the fingerprint

    def takes(self, key: str) -> bool:
        """Return whether a sweep may set a parameter, or ``step__key`` of an inner estimator."""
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
        """Return the parameters as JSON values, without those that the harness sets per fit."""
        first, second = (self._collect_settings(changes, probe) for probe in _PROBES)
        return {key: value for key, value in first.items() if second.get(key) == value}

    def _collect_settings(self, changes: dict[str, Any], fit: FitSpec) -> dict[str, Any]:
        """Return the parameters of one probe model and its inner estimators, as JSON values."""
        source, arguments = self.payload.content
        model = self._build_probe(changes, fit)
        own = kept_arguments(model) if is_estimator(source) else arguments
        inner = inner_settings(inner_estimators(model)) if is_estimator(model) else {}
        settings = {}
        for key, value in (own | inner | changes).items():
            is_count = key == "n_clusters" and isinstance(value, int | np.integer)
            if is_count and key not in arguments:
                continue  # the harness sets this for each problem
            if key == "keep_history":
                continue  # this affects no result
            # An inner estimator's parameters are listed too, so its class name is enough.
            settings[key] = _describe_value(value, in_full=key in changes)
        return settings

    def _build_probe(self, changes: dict[str, Any], fit: FitSpec) -> Any:
        """Build a model for inspection, leaving all random generators unchanged."""
        source, arguments = self.payload.content
        with seeded(0), restoring_generators(self.payload.generators):
            try:
                return build(source, arguments | changes, fit).model
            except (KeyError, TypeError):  # the callable may require n_clusters in its **kwargs
                return build(source, arguments | changes, replace(fit, may_use_keywords=True)).model


def _split_arguments(source: Any) -> tuple[Any, dict[str, Any]]:
    """Split a method into the object to call or copy, and its arguments with their defaults.

    The number of clusters, the seed and the points are left out, since the harness supplies them.
    """
    if is_estimator(source):
        return source, {}
    keywords = {}
    if isinstance(source, partial):
        keywords = source.keywords
        source = partial(source.func, *source.args) if source.args else source.func
    default_values = defaults(source)
    default_values.pop("seed", None)
    if takes_points(source, keywords):
        default_values.pop(next(iter(parameters(source))), None)
    count_key = clusters_key(source, keywords) or ""
    if not isinstance(default_values.get(count_key), str):  # a default such as "auto" is kept
        default_values.pop(count_key, None)
    return source, {k: v for k, v in (default_values | keywords).items() if k != "random_state"}


def _reset_estimator(name: str, given: Any) -> tuple[Any, str]:
    """Return an unfitted version of an estimator, and a remark on the attributes that it keeps.

    The unfitted version is a ``partial`` of the class if constructing the estimator again loses
    nothing, and otherwise a copy.
    """
    estimator = copy_model(given)
    forget_fit(estimator)
    lost = [key for key in fitted_attributes(given) if key not in fitted_attributes(estimator)]
    custom = None if is_from_library(estimator) else find_custom_attributes(estimator)
    remark = f"; it keeps its {', '.join(custom)}" if custom else ""
    if lost and not is_from_library(estimator):
        _log.warning(
            "%s starts each fit without its %s, since a name that ends in _ marks what a fit has "
            "learned%s. If that is wrong, give a factory: a function of n_clusters that builds it.",
            name,
            ", ".join(lost),
            remark,
        )
    if custom != []:  # None means that the custom attributes are unknown
        return estimator, remark
    arguments = kept_arguments(estimator)
    count_key = clusters_parameter(type(estimator)) or "n_clusters"
    if not infers_n_clusters(estimator, count_key):
        arguments.pop(count_key, None)
    if has_default(estimator, "seed"):
        arguments.pop("seed", None)
    kind: Any = type(estimator)
    return partial(kind, **arguments), remark


def _collect_definitions(model: Any, source: Any) -> list[Any]:
    """Return the objects to hash for a method's version, including those of inner estimators.

    An estimator that its parameters fully describe contributes only its class. Any other
    estimator is hashed whole.
    """
    if not is_estimator(source):
        found = [source]
    elif is_from_library(source) or find_custom_attributes(source) == []:
        found = [type(source)]
    else:
        found = [model]
    for inner in inner_estimators(model).values():
        found += _collect_definitions(inner, inner)
    return found


def _describe_value(value: Any, in_full: bool) -> Any:
    """Convert a parameter to a JSON value. Other objects become a name and a short hash.

    An unfitted estimator becomes only its class name, unless ``in_full`` is true.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple):
        return [_describe_value(item, in_full) for item in value]
    if is_estimator(value) and not in_full and not fitted_attributes(value):
        return get_name(value)
    name = value.__name__ if inspect.isclass(value) else get_name(value)
    return f"{name} {ObjectFingerprint(value).digest[:8]}"
