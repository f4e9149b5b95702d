"""From the arguments of ``run`` to settings."""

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

Change = dict[str, Any]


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
    named = _named(methods)
    files = _files_by_method(named, settings.pop("method.depends_on", depends_on))
    data = _own_data(settings)
    parameters = {
        key.partition(".")[2]: _values(key, settings.pop(key))
        for key in list(settings)
        if key.lstrip("+").startswith("method.")
    }
    changes = _combinations(parameters)
    if isinstance(grid, Mapping):
        swept = {key.removeprefix("method."): list(values) for key, values in grid.items()}
        changes += _combinations(parameters | swept)
    else:
        settings["grid"] = grid
    words = [f"{key}={','.join(map(as_override, _values(key, v)))}" for key, v in settings.items()]

    sweep, taken = [], set()
    for name, source in named.items():
        if source is None:
            of_method, keys = _sweep_of_file(composer, name, words, changes)
        else:
            of_method, keys = _sweep_of_object(composer, name, source, words, changes)
        for one in of_method:
            one = one.with_method(depends_on=tuple(files.get(name, ())))
            sweep.append(replace(one, dataset=replace(one.dataset, problems=data)))
        taken |= keys
    if unused := sorted({key for change in changes for key in change} - taken):
        raise ValueError(f"no method here has a parameter {unused[0]} that a sweep may set")
    composer.check_effects(words, sweep)
    return sweep


def _named(methods: Any) -> dict[str, Any]:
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


def _files_by_method(named: dict[str, Any], depends_on: Any) -> dict[str, list[str]]:
    """Return ``depends_on`` as absolute patterns for each method that they apply to."""
    if depends_on is None:
        return {}
    if not isinstance(depends_on, Mapping):
        objects = [name for name, source in named.items() if source is not None]
        depends_on = dict.fromkeys(objects or named, depends_on)
    if unknown := sorted(depends_on.keys() - named.keys()):
        raise ValueError(f"depends_on names {unknown[0]}, which is none of these methods")
    found = {}
    for name, files in depends_on.items():
        listed = [files] if isinstance(files, str | os.PathLike) else files
        found[name] = [os.path.abspath(os.path.expanduser(file)) for file in listed]
    return found


def _own_data(settings: dict[str, Any]) -> Any:
    """The problems that ``dataset=`` holds, if it is no name. They become ``dataset=arrays``."""
    dataset = settings.get("dataset", "")
    names = dataset if isinstance(dataset, list | tuple) else [dataset]
    if all(isinstance(name, str) for name in names):
        return None
    from ...datasets.own import as_problems

    settings["dataset"] = "arrays"
    return as_problems(dataset, "dataset=")


def _values(key: str, value: Any) -> list[Any]:
    """Return the values that a setting is swept over."""
    if isinstance(value, list | range | np.ndarray) and not has_form(key, Form.LIST):
        if not len(value):
            raise ValueError(f"{key} has no values")
        return list(value)
    return [value]


def as_override(value: Any) -> str:
    """Return a value in Hydra's grammar."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_override, value))}]"
    if isinstance(value, str | os.PathLike):
        return quoted(os.fspath(value))
    return "null" if value is None else str(value)


def _combinations(values: dict[str, list[Any]]) -> list[Change]:
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _sweep_of_file(
    composer: Composer, name: str, words: list[str], changes: list[Change]
) -> tuple[list[Settings], set[str]]:
    """The settings of a method that has a YAML file, and the changed keys that the file has."""
    first = composer.sweep([f"method={quoted(name)}", *words], multirun=True)[0]
    known = composer.compose(first.overrides)["method"]
    keys = {key for change in changes for key in change if _has_key(known, key)}
    own_changes = (
        tuple(f"method.{key}={as_override(value)}" for key, value in change.items() if key in keys)
        for change in changes
    )
    sweep = []
    for change in dict.fromkeys(own_changes):
        sweep += composer.sweep([f"method={name}", *words, *change], multirun=True)
    return sweep, keys


def _has_key(node: Any, dotted: str) -> bool:
    key, _, rest = dotted.partition(".")
    return isinstance(node, dict) and key in node and (not rest or _has_key(node[key], rest))


def _sweep_of_object(
    composer: Composer, name: str, source: Any, words: list[str], changes: list[Change]
) -> tuple[list[Settings], set[str]]:
    """Return the settings of a program's own object. Hydra composes all but the method."""
    try:
        given = PythonObject(name, source)
        keys = {key for key in {key for change in changes for key in change} if given.takes(key)}
        own_changes = ({k: v for k, v in change.items() if k in keys} for change in changes)
        distinct = {repr(given.settings(change)): change for change in own_changes}
    except TypeError as error:
        raise ValueError(f"{name}: {error}") from error
    bases = composer.sweep(["~method", *words], multirun=True)
    refuse_launcher(bases)
    method = MethodSettings(name, name, given.target, given=given)
    sweep = [
        replace(base, method=replace(method, changes=change))
        for base in bases
        for change in distinct.values()
    ]
    return sweep, keys
