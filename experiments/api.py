"""``run``: run a sweep from Python, with methods and data that need no YAML file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from .config.arguments import build_sweep
from .config.composer import Composer
from .config.paths import allow_imports_from
from .records.store import Store
from .results import Results, build_results
from .running.invocation import program_invocation, script_files
from .running.side_effects import ignoring_side_effects
from .sweep import run_sweep

script_files.watch()  # start at import, since a script may load weights before calling run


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

    Fits that are already stored are not run again. An object in ``methods`` is fitted in this
    process, unless ``n_jobs``, ``engine`` or ``time_limit`` asks for workers.

    Parameters
    ----------
    methods : dict, list of str, or str
        The methods by name, as in ``{"mine": Mine(lam=0.1)}``. A method is an estimator, an
        estimator class or factory, a function of the points, or an ``Octave``. Each fit uses a
        fresh model, with its own number of clusters and seed. A name alone, or with the value
        None, selects a method that has a YAML file.
    settings : dict, optional
        Settings of `rcur run` that are not valid keyword names, such as ``"dataset.added_noise"``.
    grid : dict or bool
        Values of the methods' parameters, as in ``{"lam": [0.01, 1]}``. Every combination
        runs, in addition to the method as given. True uses the grid in each method's YAML file.
    config_dir : path, optional
        A folder of your own YAML files.
    depends_on : path, list of paths, or dict, optional
        Files, folders or glob patterns that the methods read in ways that Python cannot detect,
        such as through another program. Editing one makes the stored fits stale. A dict maps each
        method's name to its files.
    **more
        Settings of `rcur run`, such as ``dataset="hopkins"``, ``time_limit=60`` or ``limit=10``.
        A list is swept. A tuple is one value, and so is a list of ``subjects``. ``dataset`` may
        also be your own data: a pair ``(X, y)``, a ``Problem``, or a list or a dict of those.

    Returns
    -------
    Results
        The results in ``results_dir``, together with the bundled results.

    Raises
    ------
    ValueError
        If a setting is not valid.
    RuntimeError
        If a fit failed. The other fits are stored, and repeating the call retries the failed ones.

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
    if redirected := os.environ.get("RCUR_RESULTS_DIR"):  # set by the rerun.py of a pack
        print(f"The results go to {redirected}, as RCUR_RESULTS_DIR asks.")
        given["results_dir"] = redirected
    with ignoring_side_effects():  # validation builds the models, which may change their state
        sweep = build_sweep(composer, methods, given, grid, depends_on)
    overrides = dict.fromkeys(word for job_settings in sweep for word in job_settings.overrides)
    with ignoring_side_effects(sweep):
        invocation = program_invocation([*overrides])
        runs, failures = run_sweep(composer, sweep, invocation, summaries=False)
    if failures:
        raise RuntimeError(
            f"{len(failures)} fits failed. The others are stored; run again to retry. The first "
            f"failed with {failures[0].message}\n{failures[0].frames}".rstrip()
        )
    assert runs is not None
    return build_results(runs.records, runs.failures, Store(sweep[0].results_dir), True)
