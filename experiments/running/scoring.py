"""Score a fit and build its record. Only this module compares predicted and true labels."""

import json
import math
import time
from typing import Any

import numpy as np
import scipy.sparse

import rcur

from ...datasets.problem import Problem
from ..methods.answer import UNASSIGNED, Answer
from ..planning.jobs import Task
from .fit import Fit


def build_record(task: Task, fit: Fit, code: str) -> dict[str, Any]:
    """Score a fit, and return its record: a value for each file column, plus the labels."""
    from rcur.metrics import further_scores  # imported late, since it loads a solver

    problem, labels = task.problem, fit.answer.labels
    truth, scored = problem.labels[problem.scored], labels[problem.scored]
    # The fraction of unassigned points excludes true outliers, which a method may rightly reject.
    inlier_labels = scored
    if problem.outlier_label is not None:
        inlier_labels = scored[truth != problem.outlier_label]
    columns = fit._asdict()
    del columns["answer"], columns["inputs"], columns["coordinates"]
    return {
        **task.job.record_columns,
        **columns,
        "code": code,
        "environment": _add_network(fit.environment, task.job.configuration.network),
        "cut": bool(fit.answer.cut_from),
        "cut_from": fit.answer.cut_from,
        "histories": task.job.settings.history,
        "labels": labels,
        "problem": problem.name,
        "group": problem.group,
        "fingerprint": task.job.data.fingerprints[problem.name],
        "trial": task.trial,
        "seed": task.seed,
        **rcur.clustering_scores(truth, scored),
        **further_scores(truth, scored),
        "n_points": len(labels),
        "n_clusters": problem.n_clusters,
        "clusters_found": len(np.unique(labels)),
        "unassigned": np.count_nonzero(inlier_labels == UNASSIGNED) / max(1, len(inlier_labels)),
        "graphs": task.job.settings.graphs,
        **_measure_graph(problem, fit.answer, task.job.weights),
        "finished": time.time(),
    }


def _add_network(environment: str, network: dict[str, str] | None) -> str:
    """Add the description of the feature network, if any, to the environment's JSON."""
    return json.dumps(json.loads(environment) | network) if network else environment


def _measure_graph(problem: Problem, answer: Answer, weights: str) -> dict[str, Any]:
    """Return the subspace-preserving error and connectivity, or NaN if there is no affinity."""
    if answer.affinity is None:
        return {"preserving_error_pct": math.nan, "connectivity": math.nan, "weights": ""}
    rows = _find_inliers(problem)
    truth = problem.labels[rows]
    if answer.coefficients is None:
        coefficients, weights = answer.affinity, "graph"
    else:
        coefficients = answer.coefficients.T if weights == "rows" else answer.coefficients
    return {
        "weights": weights,
        "preserving_error_pct": rcur.subspace_preserving_error(
            truth, _take_submatrix(coefficients, rows)
        ),
        "connectivity": rcur.connectivity(truth, _take_submatrix(answer.affinity, rows)),
    }


def points_by_class(problem: Problem) -> np.ndarray:
    """Return the indices of the scored points that are not outliers, sorted by true class."""
    rows = _find_inliers(problem)
    return rows[np.argsort(problem.labels[rows], kind="stable")]


def _find_inliers(problem: Problem) -> np.ndarray:
    """Return the indices of the scored points that are not outliers."""
    rows = np.arange(len(problem.labels))[problem.scored]
    if problem.outlier_label is None:
        return rows
    return rows[problem.labels[rows] != problem.outlier_label]


def _take_submatrix(matrix: Any, rows: np.ndarray) -> Any:
    """Return the square submatrix with the given rows and the same columns."""
    if scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.csr_array(matrix)
    return matrix[rows][:, rows]
