"""Probe fits on simulated points, which show whether a user's method obeys ``n_clusters``."""

import uuid
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from rcur.views import Views

from ..config.settings import Settings
from ..methods.answer import fit_model
from ..methods.failure import Failure, Kind
from ..methods.method import Method, small_problem
from ..methods.seeds import seeded
from ..planning.jobs import Work
from .workers import Worker, outcomes


class Trials:
    """Runs probe fits and caches the results. With a time limit, the fits run in a worker."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._time_limit = time_limit
        self._found: dict[tuple[str, int], int | Failure | None] = {}

    def __call__(self, method: Method, count: int) -> int | Failure | None:
        """Return the number of clusters that the method finds when asked for ``count``.

        Return None if the harness computed the labels from the method's matrix or embedding, and a
        ``Failure`` if the probe fit failed.
        """
        key = method.name, count
        if key not in self._found:
            X = small_problem(count, 12)
            found = self._run(method, X, count)
            if isinstance(found, Failure) and found.kind is Kind.RAISED and not found.refuses_count:
                # The method may accept only multi-view data.
                found = self._run(method, Views([X, X[:, ::-1].copy()]), count)
            self._found[key] = found
        return self._found[key]

    def _run(self, method: Method, X: Any, count: int) -> int | Failure | None:
        if self._time_limit is None:
            try:
                with warnings.catch_warnings(), seeded(0), method.running():
                    warnings.simplefilter("ignore")
                    answer = fit_model(method.build(count, 0), X, count, 0)
            except Exception as error:
                return Failure.of(error)
            return None if answer.cut_from else len(np.unique(answer.labels))
        raw_method = replace(method, features="raw")
        work = Work(
            raw_method, None, None, count, 0, {}, {}, uuid.uuid4().hex, time_limit=self._time_limit
        )
        worker = Worker()
        try:
            [(_, fit)] = outcomes([(None, work, X)], [worker], 1, may_warm_up=False)
        finally:
            worker.stop()
        if isinstance(fit, Failure):
            return fit
        return None if fit.answer.cut_from else len(np.unique(fit.answer.labels))


def make_trials(sweep: list[Settings]) -> Trials:
    """Return a ``Trials`` that uses the shortest time limit in the sweep."""
    limits = [settings.time_limit for settings in sweep if settings.time_limit]
    return Trials(min(limits, default=None))
