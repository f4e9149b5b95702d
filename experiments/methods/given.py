"""An object that a program hands over, in place of a YAML file."""

import inspect
import math
import os
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from ..records.code.in_memory import version_in_memory
from ..records.code.live import checked_files
from .building import build, count_key
from .copying import known_arguments, plain_copy
from .estimator import ForFit, inner_estimators, inner_settings, is_estimator
from .function import takes_points
from .seeds import seeded
from .signatures import defaults, name_of, parameters, unwrapped

# Two fits that differ in all that the harness sets, to tell that from the user's settings.
_PROBES = ForFit(2, 0, may_offer=False), ForFit(3, 1, may_offer=False)


class PythonObject:
    """An estimator, a class, a factory or a function, with the version of its code.

    It travels to a worker as bytes, and is unpacked only once the worker has looked for edits.
    """

    def __init__(self, name: str, source: Any) -> None:
        if not is_estimator(source) and not callable(source):
            raise ValueError(
                f"{name} is a {type(source).__name__}; give an estimator, a class or a function"
            )
        self.files: list[Path] = checked_files(source)
        self.target = f"{getattr(unwrapped(source), '__module__', None)}.{name_of(source)}"
        self._packed: bytes | None = None
        self._unpacked: tuple[Any, dict[str, Any]] | None = _with_arguments(source)
        source, arguments = self._unpacked
        # The count and the seed that an estimator happens to hold are no part of its version.
        self.version = version_in_memory(
            self._probe({}, _PROBES[0]) if is_estimator(source) else (source, arguments)
        )

    def __getstate__(self) -> dict[str, Any]:
        if self._packed is None:
            try:
                self._packed = cloudpickle.dumps(self._unpacked)
            except Exception as error:
                raise ValueError(
                    f"{self.target} cannot be sent to a worker ({error}); give n_jobs=1"
                ) from error
        return vars(self) | {"_unpacked": None}

    def unpacked(self) -> tuple[Any, dict[str, Any]]:
        """The object, and the arguments that came with it."""
        if self._unpacked is None:
            self._unpacked = cloudpickle.loads(self._packed)
        return self._unpacked

    def takes(self, key: str) -> bool:
        """Whether a sweep may set this parameter. ``step__key`` is one of an inner estimator."""
        source, arguments = self.unpacked()
        if key in self.settings({}):
            return True
        if is_estimator(source):
            names, count = list(parameters(type(source))), count_key(type(source), {})
            names += inner_estimators(source)
        else:
            names, count = list(parameters(source)), count_key(source, arguments)
            names = names[1:] if takes_points(source, arguments) else names
        return key in names and key not in (count, "random_state")

    def settings(self, changes: dict[str, Any]) -> dict[str, Any]:
        """The parameters as JSON values, less those that are set for each fit."""
        first, second = (self._all_settings(changes, probe) for probe in _PROBES)
        return {key: value for key, value in first.items() if second.get(key) == value}

    def _all_settings(self, changes: dict[str, Any], fit: ForFit) -> dict[str, Any]:
        source, arguments = self.unpacked()
        model = self._probe(changes, fit)
        own = known_arguments(model) if is_estimator(source) else arguments
        inner = inner_settings(inner_estimators(model)) if is_estimator(model) else {}
        found = own | inner | changes
        # An estimator's parameters are listed beside it, so its class describes it.
        return {
            key: _described(value, in_full=key in changes)
            for key, value in found.items()
            if key != "n_clusters" or isinstance(value, str)
        }

    def _probe(self, changes: dict[str, Any], fit: ForFit) -> Any:
        source, arguments = self.unpacked()
        with seeded(0):
            try:
                return build(source, arguments | changes, fit).model
            except (KeyError, TypeError):  # it may insist on the count among its ** keywords
                return build(source, arguments | changes, ForFit(fit.count, fit.seed)).model


def _with_arguments(source: Any) -> tuple[Any, dict[str, Any]]:
    if is_estimator(source):
        return plain_copy(source), {}
    keywords = {}
    if isinstance(source, partial):
        keywords = source.keywords
        source = partial(source.func, *source.args) if source.args else source.func
    usual = defaults(source)
    usual.pop("seed", None)  # it counts as random_state, unless the user set it
    if takes_points(source, keywords):
        usual.pop(next(iter(parameters(source))), None)
    arguments = usual | keywords
    arguments.pop("random_state", None)
    count = count_key(source, keywords) or "n_clusters"
    if not isinstance(arguments.get(count), str):  # "auto": it is not to be told
        arguments.pop(count, None)
    return source, arguments


def _described(value: Any, in_full: bool) -> Any:
    """A JSON value that differs for different values."""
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
    if is_estimator(value) and not in_full:
        return name_of(value)
    name = value.__name__ if inspect.isclass(value) else name_of(value)
    return f"{name} {version_in_memory(value)[0][:8]}"
