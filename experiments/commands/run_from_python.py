"""``run``: a sweep from Python, of estimators that need no YAML file."""

import logging
import os
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from ..planning.config import Composer, Config, allow_imports_from, quoted, refuse_launcher
from ..planning.given import Given
from ..planning.ignored import check_effects
from ..results import Results, load_results
from .sweep import run_configs

_LIST_SETTINGS = ("subjects", "dataset.subjects", "dataset.groups", "dataset.ignore")
_log = logging.getLogger(__name__)


def run(
    methods: Mapping[str, Any] | Iterable[str] | str,
    settings: Mapping[str, Any] | None = None,
    *,
    grid: Mapping[str, Iterable[Any]] | bool = False,
    config_dir: str | os.PathLike[str] | None = None,
    **more: Any,
) -> Results:
    """Run methods on data sets, store each fit, and return the folder's results.

    Fits that the folder already has are not run again.

    Parameters
    ----------
    methods : dict, list of str, or str
        Names with their estimators, as in ``{"mine": Mine(lam=0.1)}``. An estimator has
        ``fit_predict``. Each fit gets a new one, with its own ``n_clusters`` and
        ``random_state``. A class, or a function that returns an estimator, serves too.
        A name alone, or with None, is a method that has a YAML file.
    settings : dict, optional
        Settings of `rcur run` whose names are no keywords, such as ``"dataset.added_noise"``.
    grid : dict or bool
        Values of the methods' parameters, as in ``{"lam": [0.01, 1]}``. Every combination
        runs, beside the method as it was given. True takes the grid of each YAML file.
    config_dir : path, optional
        A folder of your own YAML files.
    **more
        Settings of `rcur run`, such as ``dataset="hopkins"``, ``limit=10`` or ``engine="dask"``.
        A list is swept. A tuple is one value, and so is a list of ``subjects``.

    Returns
    -------
    Results
        Those of ``results_dir``, with the reference results beside them.

    Raises
    ------
    ValueError
        If a setting is not valid.
    RuntimeError
        If a fit failed. The others are stored, and the same call tries it again.
    """
    chosen = {**(settings or {}), **more}
    folder = None if config_dir is None else os.fspath(config_dir)
    allow_imports_from(folder)
    composer = Composer(folder)
    if "method" in chosen or "experiment" in chosen:
        raise ValueError("name the methods in the first argument; an experiment is for `rcur run`")
    if isinstance(chosen.get("results_dir"), list):
        raise ValueError("results_dir must be one folder")
    parameters = {
        key.partition(".")[2]: _values(key, chosen.pop(key))
        for key in list(chosen)
        if key.lstrip("+").startswith("method.")
    }
    changes = _combinations(parameters)
    if isinstance(grid, Mapping):
        swept = {key.removeprefix("method."): list(values) for key, values in grid.items()}
        changes += _combinations(parameters | swept)
    else:
        chosen["grid"] = grid
    words = [f"{key}={','.join(map(_text, _values(key, v)))}" for key, v in chosen.items()]

    configs, taken = [], set()
    for name, estimator in _named(methods).items():
        if estimator is None:
            of_method, keys = _configs_of_file(composer, name, words, changes)
        else:
            of_method, keys = _configs_of_estimator(composer, name, estimator, words, changes)
        configs += of_method
        taken |= keys
    if unused := sorted({key for change in changes for key in change} - taken):
        raise ValueError(f"no method here has a parameter {unused[0]} that a sweep may set")
    check_effects(words, configs)
    if failures := run_configs(composer, configs, summaries=False):
        raise RuntimeError(f"{failures} fits failed. The others are stored; run again to retry.")
    return load_results(configs[0]["results_dir"], reference=True)


def _named(methods: Mapping[str, Any] | Iterable[str] | str) -> dict[str, Any]:
    if isinstance(methods, str):
        methods = [methods]
    named = dict(methods) if isinstance(methods, Mapping) else None
    if named is None and isinstance(methods, list | tuple):
        named = dict.fromkeys(methods)
    if not named or not all(isinstance(name, str) and name for name in named):
        raise ValueError('give each method a name, as in run({"mine": Mine()})')
    return named


def _values(key: str, value: Any) -> list[Any]:
    """The values that a setting is swept over."""
    if isinstance(value, list | range | np.ndarray) and key not in _LIST_SETTINGS:
        if not len(value):
            raise ValueError(f"{key} has no values")
        return list(value)
    return [value]


def _text(value: Any) -> str:
    """A value in Hydra's grammar."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    if isinstance(value, str | os.PathLike):
        return quoted(os.fspath(value))
    return "null" if value is None else str(value)


def _combinations(values: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values())]


def _configs_of_file(
    composer: Composer, name: str, words: list[str], changes: list[dict[str, Any]]
) -> tuple[list[Config], set[str]]:
    """The configs of a method that has a YAML file, and the changed keys that the file has."""
    known = composer.sweep([f"method={quoted(name)}", *words], multirun=True)[0]["method"]
    configs, keys = [], {key for change in changes for key in change if key in known}
    own_changes = (
        tuple(f"method.{key}={_text(value)}" for key, value in change.items() if key in keys)
        for change in changes
    )
    for change in dict.fromkeys(own_changes):
        configs += composer.sweep([f"method={name}", *words, *change], multirun=True)
    return configs, keys


def _configs_of_estimator(
    composer: Composer, name: str, estimator: Any, words: list[str], changes: list[dict[str, Any]]
) -> tuple[list[Config], set[str]]:
    """The same for an estimator. Hydra composes all but the method."""
    usual = Given.of(name, estimator)
    if not usual.is_told_the_count():
        _log.warning("%s takes no n_clusters, so it is not told the number of clusters.", name)
    keys = {key for change in changes for key in change if usual.takes(key)}
    keys -= {"n_clusters", "random_state"}
    variants = [usual.changed({k: v for k, v in change.items() if k in keys}) for change in changes]
    distinct = {repr(given.settings()): given for given in variants}
    node = {"_target_": usual.target, "name": name}
    # k-means stands in for the method, since its file refers to no other setting.
    bases = composer.sweep(["method=kmeans", *words], multirun=True)
    refuse_launcher(bases)
    configs = [
        base
        | {"method": node, "choices": base["choices"] | {"method": name}}
        | {"estimator": given, "default_estimator": usual}
        for base in bases
        for given in distinct.values()
    ]
    return configs, keys
