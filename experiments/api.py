"""``run``: a sweep from Python, of methods and data that need no YAML file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .config.arguments import build_sweep
from .config.composer import Composer
from .config.paths import allow_imports_from
from .records.store import Store
from .results import Results, results_of
from .running.invocation import program_invocation, script_files
from .running.side_effects import ignoring_side_effects
from .sweep import run_sweep

script_files.watch()  # a script loads its weights before it calls run


def run(
    methods: Mapping[str, Any] | Iterable[str] | str,
    settings: Mapping[str, Any] | None = None,
    *,
    grid: Mapping[str, Iterable[Any]] | bool = False,
    config_dir: str | os.PathLike[str] | None = None,
    depends_on: Any = None,
    **more: Any,
) -> Results:
    """Run methods on data sets, store each fit, and return the folder's results.

    Fits that the folder already has are not run again. An object in ``methods`` is fitted in this
    process, unless ``n_jobs``, ``engine`` or ``time_limit`` asks for workers.

    Parameters
    ----------
    methods : dict, list of str, or str
        Names with their methods, as in ``{"mine": Mine(lam=0.1)}``. A method is an estimator, a
        class or a factory of one, a function of the points, or an ``Octave``. Each fit starts
        afresh, with its own number of clusters and seed. A name alone, or with None, is a method
        that has a YAML file.
    settings : dict, optional
        Settings of `rcur run` whose names are no keywords, such as ``"dataset.added_noise"``.
    grid : dict or bool
        Values of the methods' parameters, as in ``{"lam": [0.01, 1]}``. Every combination
        runs, beside the method as it was given. True takes the grid of each YAML file.
    config_dir : path, optional
        A folder of your own YAML files.
    depends_on : path, list of paths, or dict, optional
        Files, folders or patterns that the methods read in ways that Python cannot see, as through
        another program, so that an edit runs them again. A dict has them for each method's name.
    **more
        Settings of `rcur run`, such as ``dataset="hopkins"``, ``time_limit=60`` or ``limit=10``.
        A list is swept. A tuple is one value, and so is a list of ``subjects``. ``dataset`` may
        also be your own data: a pair ``(X, y)``, a ``Problem``, or a list or a dict of those.

    Returns
    -------
    Results
        Those of ``results_dir``, with the bundled results beside them.

    Raises
    ------
    ValueError
        If a setting is not valid.
    RuntimeError
        If a fit failed. The others are stored, and the same call tries it again.

    Examples
    --------
    >>> from rcur.datasets import make_subspaces
    >>> from rcur.experiments import run
    >>> def products(X, n_clusters):
    ...     return (X @ X.T) ** 4
    >>> simulated = make_subspaces(3, 2, 30, 20, random_state=0)
    >>> results = run({"mine": products}, dataset=simulated)  # doctest: +ELLIPSIS
    mine is called as products(X, n_clusters=<n_clusters>)
    1 fits: 0 already stored, 1 to run.
    ...
    >>> results.frame.query("not reference")["error_pct"].tolist()
    [0.0]
    """
    folder = None if config_dir is None else os.fspath(config_dir)
    allow_imports_from(folder)
    composer = Composer(folder)
    given = {**(settings or {}), **more}
    if redirected := os.environ.get("RCUR_RESULTS_DIR"):  # by the rerun.py of a pack
        print(f"The results go to {redirected}, as RCUR_RESULTS_DIR asks.")
        given["results_dir"] = redirected
    with ignoring_side_effects():  # it builds the models, to look at them
        sweep = build_sweep(composer, methods, given, grid, depends_on)
    overrides = dict.fromkeys(word for one in sweep for word in one.overrides)
    with ignoring_side_effects(sweep):
        invocation = program_invocation([*overrides])
        runs, failures = run_sweep(composer, sweep, invocation, summaries=False)
    if failures:
        raise RuntimeError(
            f"{len(failures)} fits failed. The others are stored; run again to retry. The first "
            f"failed with {failures[0].message}\n{failures[0].frames}".rstrip()
        )
    assert runs is not None
    return results_of(runs.records, runs.failures, Store(sweep[0].results_dir), True)
