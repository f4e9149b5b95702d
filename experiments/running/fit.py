"""Run and time one fit. A worker runs nothing else."""

import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg  # noqa: F401  its BLAS must be loaded before the threads are limited
from threadpoolctl import ThreadpoolController

import rcur
from rcur.memory import shared_among
from rcur.views import Views, rows_of

from ..inputs.fingerprint import code_digest
from ..inputs.input import Inputs, Kind, unpack
from ..inputs.modules import NUMERICAL, our_code
from ..inputs.packages import installed_version, library_version
from ..inputs.versions import differences, format_input_names
from ..inputs.workspace import start_run
from ..methods.answer import Answer, UnusableAnswerError, fit_model, with_matrices
from ..methods.estimator import last_step
from ..methods.external import ask_external
from ..methods.failure import Failure
from ..methods.history import read_estimator_history, serialise_history
from ..methods.seeds import seeded
from ..planning.jobs import Work
from . import clock
from .environment import environment
from .sketches import coordinates

WARMING_UP, FITTING, ENDED = "warming up", "fitting", "ended"


class Fit(NamedTuple):
    """The result of one fit. An integer that the method does not report is -1."""

    answer: Answer
    seconds: float
    wall_seconds: float
    rank: int
    n_iter: int
    converged: int
    environment: str
    inputs: Inputs  # the files and the packages that the method has loaded
    history: str = ""
    coordinates: np.ndarray | None = None  # coordinates of sampled points, for t-SNE


# Thread limits, seeds and processor time are per process, so only one fit may run at a time.
_fit_lock = threading.Lock()
# A thread pool controller for each (run, configuration id, whether the data is uint8) that this
# process has warmed up.
_warmed: dict[tuple[str, str, bool], ThreadpoolController] = {}


def run_work(
    work: Work,
    pool: np.ndarray,
    neighbours: int = 1,
    announce: Callable[[str], None] | None = None,
    may_warm_up: bool = True,
) -> Fit | Failure:
    """Run one fit on a single thread, with 1/``neighbours`` of the available memory.

    ``announce`` is called with each stage's name as the stage begins. A time limit applies to every
    stage except ``ENDED``. An exception is returned as a ``Failure``.
    """
    try:
        with _fit_lock, shared_among(neighbours):
            had_torch = "torch" in sys.modules
            fit = _fit(work, pool, announce, may_warm_up)
            # If the fit imported torch, torch's generator was not seeded, so fit again.
            if not had_torch and "torch" in sys.modules:
                fit = _fit(work, pool, announce, may_warm_up)
            return fit
    except (Exception, SystemExit) as error:
        return Failure.of(error)


def _fit(
    work: Work, pool: np.ndarray, announce: Callable[[str], None] | None, may_warm_up: bool
) -> Fit:
    method = work.method
    # A worker may outlive a run. Discard the previous run's state when a new run begins.
    if all(run != work.run for run, _, _ in _warmed):
        _warmed.clear()
        start_run()
    threads = _warm_up(work, pool, announce, may_warm_up)
    with method.running(), seeded(work.seed), threads.limit(limits=1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Graph is not fully connected")
        warnings.simplefilter("ignore", rcur.NearEmptyClusterWarning)
        X = _copy_points(work, pool)
        if announce:
            announce(FITTING)
        model, count = _build_model(work)
        if work.wants_history and hasattr(last_step(model), "keep_history"):
            last_step(model).keep_history = True
        start = clock.seconds()
        if method.has_to_fill:  # imputation counts towards the method's time
            X = method.preprocess(X, work.image_shape, work.seed)
        filled = clock.seconds() if method.has_to_fill else start
        answer = fit_model(model, X, count, work.seed)
        end = clock.seconds()
        if announce:
            announce(ENDED)
    external = ask_external(model)
    # An external program, such as Octave, reports its own time, which replaces the measured time.
    if external.seconds:
        end = filled + np.array(external.seconds)
    inputs = method.collect_fit_inputs(model, work.modules)
    _check_versions(inputs, work.code)
    seconds, wall_seconds = (end - start).tolist()
    history = answer.history or read_estimator_history(last_step(model))
    n_iter = _read_integer_attribute(model, "n_iter_")
    if history and n_iter < 0:
        n_iter = max(map(len, history.values()))
    cut_from = external.cut_from or answer.cut_from
    if work.wants_graphs or work.wants_coordinates:
        answer = with_matrices(answer, model)
    # Matrices are large, so send them back only if they were requested.
    sent = answer if work.wants_graphs else Answer(answer.labels)
    return Fit(
        answer=sent._replace(embedding=None, cut_from=cut_from),
        coordinates=coordinates(answer) if work.wants_coordinates else None,
        seconds=seconds,
        wall_seconds=wall_seconds,
        rank=_read_integer_attribute(model, "rank_"),
        n_iter=n_iter,
        converged=_read_integer_attribute(model, "converged_"),
        environment=environment(external.environment),
        history=serialise_history(history),
        inputs=inputs,
    )


def _copy_points(work: Work, pool: np.ndarray) -> Any:
    """Return a copy of the points, so that a method that modifies them cannot affect other fits."""
    X = rows_of(pool, work.rows)
    if not work.method.has_to_fill:
        X = work.method.preprocess(X, work.image_shape, work.seed)
    if isinstance(X, list):
        return type(X)(view.copy() for view in X)
    if not isinstance(X, np.ndarray):
        return X.copy()
    if isinstance(pool, Views) or np.may_share_memory(X, pool):
        return np.array(X, order="C")
    return X  # selecting the rows or preparing the features has already made a copy


def _check_installation(planned: Inputs) -> None:
    """Raise if this process has different library or rcur versions from the planned ones."""
    installed = {name: library_version(name) for name in planned if name in NUMERICAL}
    installed |= {name: code_digest(our_code(name)) for name in planned if name.startswith("rcur.")}
    installed |= {
        package.key: installed_version(package.name) for package in unpack(planned, Kind.PACKAGE)
    }
    _check_versions(installed, planned)


def _check_versions(inputs: Inputs, planned: Inputs) -> None:
    if changed := differences(inputs, planned):
        raise RuntimeError(
            f"the worker has other code than the run ({format_input_names(changed)}); "
            "give both the same, restart the workers, and run again"
        )


def _warm_up(
    work: Work, pool: Any, announce: Callable[[str], None] | None, may_warm_up: bool
) -> ThreadpoolController:
    """Load the method and run a warm-up fit, once per configuration, before any timed fit.

    Return a controller for the thread pools of the libraries that are loaded by then.
    """
    key = work.run, work.config_id, pool.dtype == np.uint8
    if key not in _warmed:
        _check_installation(work.code)
        work.method.load(with_spectral_step=bool(announce))
        if announce and may_warm_up and not work.method.is_built_in:
            announce(WARMING_UP)
        if may_warm_up:
            try:
                with ThreadpoolController().limit(limits=1), work.method.running():
                    work.method.warm_up(like=pool)
            except UnusableAnswerError:
                raise  # fail now, rather than after a long fit
            except (Exception, SystemExit):
                pass  # the simulated points may not suit the method
        _warmed[key] = ThreadpoolController()
    return _warmed[key]


def _build_model(work: Work) -> tuple[Any, int]:
    """Build the model, and return it with the number of clusters to request.

    If the data has outliers, a model with ``reject_outliers`` has that option switched on, unless
    the user set it. Any other model gets one extra cluster for the outliers.
    """
    model = work.method.build(work.n_clusters, work.seed)
    if not work.has_outliers:
        return model, work.n_clusters
    if not hasattr(model, "reject_outliers"):
        return work.method.build(work.n_clusters + 1, work.seed), work.n_clusters + 1
    if not work.method.has_set("reject_outliers"):
        model.reject_outliers = True
    return model, work.n_clusters


def _read_integer_attribute(model: Any, name: str) -> int:
    """Return an integer attribute of the fitted model, or -1 if the model has none."""
    value = getattr(last_step(model), name, None)
    return int(value) if isinstance(value, int | np.integer | np.bool_) else -1
