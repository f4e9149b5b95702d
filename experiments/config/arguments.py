"""Convert the arguments of ``run`` to a list of ``Settings``."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..methods.python_object import PythonObject
from .composer import Composer
from .keys import Form, has_form
from .paths import quoted
from .settings import MethodSettings, Settings, refuse_launcher

Change = dict[str, Any]  # one combination of swept parameter values


def build_sweep(
    composer: Composer,
    methods: Any,
    settings: dict[str, Any],
    grid: Mapping[str, Iterable[Any]] | bool,
    depends_on: Any,
) -> list[Settings]:
    """Return the settings of each method, data set and combination of the swept values."""
    if "method" in settings or "experiment" in settings:
        raise ValueError("name the methods in the first argument; an experiment is for `rcur run`")
    if isinstance(settings.get("results_dir"), list):
        raise ValueError("results_dir must be one folder")
    named = _name_methods(methods)
    files = _resolve_depends_on(named, settings.pop("method.depends_on", depends_on))
    data = _extract_problems(settings)
    # Method parameters bypass Hydra here, since a Python object has no config to override.
    parameters = {}
    for key in list(settings):
        if key.lstrip("+").startswith("method."):
            parameters[key.partition(".")[2]] = _list_swept_values(key, settings.pop(key))
    changes = _combine_values(parameters)
    if isinstance(grid, Mapping):
        swept = {key.removeprefix("method."): list(values) for key, values in grid.items()}
        changes += _combine_values(parameters | swept)
    else:
        settings["grid"] = grid
    overrides = [
        f"{key}={','.join(map(as_override, _list_swept_values(key, v)))}"
        for key, v in settings.items()
    ]

    sweep, accepted_keys = [], set()
    for name, source in named.items():
        if source is None:
            method_sweep, keys = _build_file_sweep(composer, name, overrides, changes)
        else:
            method_sweep, keys = _build_object_sweep(composer, name, source, overrides, changes)
        for job_settings in method_sweep:
            job_settings = job_settings.with_method(depends_on=tuple(files.get(name, ())))
            sweep.append(
                replace(job_settings, dataset=replace(job_settings.dataset, problems=data))
            )
        accepted_keys |= keys
    unused = sorted({key for change in changes for key in change} - accepted_keys)
    if unused:
        raise ValueError(f"no method here has a parameter {unused[0]} that a sweep may set")
    composer.check_effects(overrides, sweep)
    return sweep


def _name_methods(methods: Any) -> dict[str, Any]:
    """Return the methods in a dictionary by name, with None for a method that has a YAML file."""
    if isinstance(methods, str):
        methods = [methods]
    named = None
    if isinstance(methods, Mapping):
        named = dict(methods)
    elif isinstance(methods, list | tuple) and all(isinstance(name, str) for name in methods):
        named = dict.fromkeys(methods)
    if not named or not all(isinstance(name, str) and name for name in named):
        raise ValueError('give each method a name, as in run({"mine": Mine()})')
    return named


def _resolve_depends_on(named: dict[str, Any], depends_on: Any) -> dict[str, list[str]]:
    """Return the absolute file patterns of ``depends_on``, by method name."""
    if depends_on is None:
        return {}
    if not isinstance(depends_on, Mapping):
        # Without names, the patterns apply to the Python objects, or to all methods if there are
        # none.
        objects = [name for name, source in named.items() if source is not None]
        depends_on = dict.fromkeys(objects or named, depends_on)
    if unknown := sorted(depends_on.keys() - named.keys()):
        raise ValueError(f"depends_on names {unknown[0]}, which is none of these methods")
    found = {}
    for name, files in depends_on.items():
        listed = [files] if isinstance(files, str | os.PathLike) else files
        found[name] = [os.path.abspath(os.path.expanduser(file)) for file in listed]
    return found


def _extract_problems(settings: dict[str, Any]) -> Any:
    """Return the problems given in memory as ``dataset=``, or None if it holds only names.

    For data in memory, ``settings["dataset"]`` is replaced by "arrays".
    """
    dataset = settings.get("dataset", "")
    names = dataset if isinstance(dataset, list | tuple) else [dataset]
    if all(isinstance(name, str) for name in names):
        return None
    from ...datasets.own import as_problems

    settings["dataset"] = "arrays"
    return as_problems(dataset, "dataset=")


def _list_swept_values(key: str, value: Any) -> list[Any]:
    """Return the values that a setting is swept over."""
    if isinstance(value, list | range | np.ndarray) and not has_form(key, Form.LIST):
        if not len(value):
            raise ValueError(f"{key} has no values")
        return list(value)
    return [value]


def as_override(value: Any) -> str:
    """Format a value in Hydra's override grammar."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_override, value))}]"
    if isinstance(value, str | os.PathLike):
        return quoted(os.fspath(value))
    return "null" if value is None else str(value)


def _combine_values(values: dict[str, list[Any]]) -> list[Change]:
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _build_file_sweep(
    composer: Composer, name: str, overrides: list[str], changes: list[Change]
) -> tuple[list[Settings], set[str]]:
    """Return the sweep for a method with a YAML file, and the swept keys that the file has."""
    first = composer.sweep([f"method={quoted(name)}", *overrides], multirun=True)[0]
    known = composer.compose(first.overrides)["method"]
    keys = {key for change in changes for key in change if _has_key(known, key)}
    combinations = []
    for change in changes:
        accepted = {key: value for key, value in change.items() if key in keys}
        combinations.append(tuple(f"method.{k}={as_override(v)}" for k, v in accepted.items()))
    sweep = []
    # Combinations that differ only in other methods' parameters are duplicates for this method.
    for combination in dict.fromkeys(combinations):
        sweep += composer.sweep([f"method={name}", *overrides, *combination], multirun=True)
    return sweep, keys


def _has_key(node: Any, dotted: str) -> bool:
    key, _, rest = dotted.partition(".")
    return isinstance(node, dict) and key in node and (not rest or _has_key(node[key], rest))


def _build_object_sweep(
    composer: Composer, name: str, source: Any, overrides: list[str], changes: list[Change]
) -> tuple[list[Settings], set[str]]:
    """Return the sweep for a method given as a Python object, and the swept keys that it accepts.

    Hydra composes everything except the method.
    """
    try:
        given = PythonObject(name, source)
        swept_keys = {key for change in changes for key in change}
        keys = {key for key in swept_keys if given.takes(key)}
        own_changes = ({k: v for k, v in change.items() if k in keys} for change in changes)
        distinct = {repr(given.settings(change)): change for change in own_changes}
    except TypeError as error:
        raise ValueError(f"{name}: {error}") from error
    bases = composer.sweep(["~method", *overrides], multirun=True)
    refuse_launcher(bases)
    method = MethodSettings(name, name, given.target, given=given)
    sweep = [
        replace(base, method=replace(method, changes=change))
        for base in bases
        for change in distinct.values()
    ]
    return sweep, keys
