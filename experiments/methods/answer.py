"""What a method returns, checked: labels, a matrix of the points, an embedding, or anchors."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from rcur.validation import Matrix, dense

from .estimator import fit_and_predict, last_step
from .history import History, parse_history

UNASSIGNED = -1
_KINDS = ("labels", "matrix", "anchors", "embedding")  # the first that is there gives the labels
_STARTS = 10  # of k-means


class UnusableAnswerError(Exception):
    """A method's answer has a type that is of no use, whatever the data."""


class Answer(NamedTuple):
    """The labels, and whatever else the method has.

    ``coefficients`` and ``affinity`` are n × n. ``anchors`` links each point to m anchors, and
    ``embedding`` has its coordinates. ``cut_from`` names the one from which the harness made the
    labels, if the method gave none.
    """

    labels: np.ndarray
    coefficients: Matrix | None = None
    affinity: Matrix | None = None
    history: History | None = None
    anchors: Matrix | None = None
    embedding: np.ndarray | None = None
    cut_from: str = ""


def parse_answer(returned: Any, n_points: int, n_clusters: Any, seed: int) -> Answer:
    """Return a method's labels, or else make them. A matrix C is cut as the graph |C| + |C|ᵀ."""
    parts = _parts(returned, n_points)
    given = {kind: _checked(kind, parts[kind], n_points) for kind in _KINDS if kind in parts}
    C, first = given.get("matrix"), next(iter(given))
    affinity = None if C is None else _affinity(C)
    if first == "labels":
        labels = given[first]
    elif affinity is not None:
        from rcur.spectral.step import spectral_clustering

        labels = spectral_clustering(affinity, n_clusters, random_state=seed)
    else:
        labels = _by_k_means(first, given[first], n_clusters, seed)
    return Answer(
        labels=labels,
        coefficients=C,
        affinity=affinity,
        history=parse_history(parts.get("history")),
        anchors=given.get("anchors"),
        embedding=given.get("embedding"),
        cut_from="" if first == "labels" else first,
    )


def _parts(returned: Any, n_points: int) -> dict[str, Any]:
    """Return the answer as a dict. An array alone is the labels, or a square matrix."""
    if not isinstance(returned, dict):
        array = _as_array(returned)
        return {"matrix" if array.shape == (n_points,) * 2 and n_points > 1 else "labels": array}
    parts = {key: value for key, value in returned.items() if value is not None}
    if returned.keys() - {*_KINDS, "history"} or parts.keys().isdisjoint(_KINDS):
        raise ValueError(
            f"the method returned a dict with {', '.join(map(str, returned))}; it must have "
            "labels, matrix, embedding or anchors, and may have history"
        )
    return parts


def _checked(kind: str, value: Any, n: int) -> Matrix:
    array = _as_array(value)
    if kind == "labels":
        if array.shape not in ((n,), (n, 1), (1, n)):
            raise ValueError(
                f"the method returned shape {array.shape} for {n} points; it must return a label "
                f'for each point, a {n} × {n} matrix, or a dict such as {{"embedding": Z}}'
            )
        return check_labels(dense(array).ravel())
    if array.ndim != 2 or array.shape[0] != n or (kind == "matrix" and array.shape[1] != n):
        needed = f"be {n} × {n}" if kind == "matrix" else f"have a row for each of the {n} points"
        raise ValueError(f"the method's {kind} has the shape {array.shape}, and must {needed}")
    values = array.data if scipy.sparse.issparse(array) else array
    kinds = "biufc" if kind == "matrix" else "biuf"
    if values.dtype.kind not in kinds or not np.isfinite(values).all():
        raise ValueError(f"the method returned its {kind} with entries that are no finite numbers")
    return dense(array) if kind == "embedding" else array


def _by_k_means(kind: str, points: Matrix, n_clusters: Any, seed: int) -> np.ndarray:
    """Cluster an embedding as it is, or anchors by the leading eigenvectors of their graph."""
    from rcur.linalg import truncated_svd, unit_rows
    from rcur.spectral.step import k_means

    if isinstance(n_clusters, str):
        raise ValueError(f"to cluster the method's {kind}, give the number of clusters")
    if not abs(points).sum():
        raise ValueError(f"the method returned its {kind} with nothing but zeros")
    if kind == "anchors":
        points = unit_rows(truncated_svd(dense(anchor_factor(points)), n_clusters).left)
    return k_means(points.astype(np.float64), n_clusters, np.random.default_rng(seed), _STARTS)


def anchor_factor(anchors: Matrix) -> Matrix:
    """Return the B for which B·Bᵀ has the chances of a walk between points through an anchor."""
    Z = scipy.sparse.csr_array(abs(anchors), dtype=np.float64)
    Z = scipy.sparse.diags_array(1 / Z.sum(axis=1).clip(1e-300)) @ Z
    return Z @ scipy.sparse.diags_array(Z.sum(axis=0).clip(1e-300) ** -0.5)


def _is_missing(label: Any) -> bool:
    return label is None or (isinstance(label, float | np.floating) and bool(np.isnan(label)))


def check_labels(labels: np.ndarray) -> np.ndarray:
    """Return labels as integers. −1, the mark of a point in no cluster, stays as it is."""
    if labels.dtype.kind == "O":
        missing = sum(map(_is_missing, labels))
    else:
        missing = int((~np.isfinite(labels)).sum()) if labels.dtype.kind in "fc" else 0
    if missing:
        raise ValueError(
            f"{missing} of the {len(labels)} labels are NaN, infinite or None; give -1 to a "
            "point that belongs to no cluster"
        )
    is_number = labels.dtype.kind in "iuf"
    if is_number and np.abs(labels).max() < 2**31 and not (labels % 1).any():
        return labels.astype(np.int32)
    names, codes = np.unique(labels, return_inverse=True)
    if labels.dtype.kind in "fc" and 2 * len(names) > len(labels):
        raise ValueError(f"the method returned {len(names)} different fractions, and no labels")
    if labels.dtype.kind in "iufO":
        codes[labels == UNASSIGNED] = UNASSIGNED
    return codes.astype(np.int32)


def _as_array(returned: Any) -> Matrix:
    if returned is None:
        raise ValueError("the method returned None; it must return labels or a matrix")
    if isinstance(returned, tuple) and any(np.ndim(part) for part in returned):
        raise ValueError(
            f"the method returned {len(returned)} things; it must return labels or a matrix alone"
        )
    if hasattr(returned, "detach"):  # a tensor of PyTorch
        returned = returned.detach().cpu().to_dense().numpy()
    if np.ma.is_masked(returned):
        raise ValueError("the method returned masked entries")
    return (
        scipy.sparse.csr_array(returned)
        if scipy.sparse.issparse(returned)
        else np.asarray(returned)
    )


def _affinity(C: Matrix) -> Matrix:
    values = C.data if scipy.sparse.issparse(C) else C
    if np.count_nonzero(values) == np.count_nonzero(C.diagonal()):
        raise ValueError("the method returned a matrix that links no two points")
    size = abs(C if values.dtype.kind in "fc" else C.astype(np.float64))
    return size + size.T


def fit_model(model: Any, X: Any, n_clusters: int | str, seed: int) -> Answer:
    """Fit a method's model, and check what it returns."""
    n_points = (X[0] if isinstance(X, list) else X).shape[0]
    return parse_answer(fit_and_predict(model, X), n_points, n_clusters, seed)


def with_matrices(answer: Answer, model: Any) -> Answer:
    """Add a fitted model's ``coef_``, ``affinity_matrix_`` and ``embedding_``, if they fit."""
    step, n = last_step(model), len(answer.labels)
    Z = getattr(step, "embedding_", None)
    if answer.embedding is None and isinstance(Z, np.ndarray) and Z.shape[:-1] == (n,):
        answer = answer._replace(embedding=Z)
    if answer.affinity is not None:
        return answer
    held = (getattr(step, name, None) for name in ("coef_", "affinity_matrix_"))
    coefficients, affinity = (A if getattr(A, "shape", None) == (n, n) else None for A in held)
    if affinity is None and coefficients is not None:
        affinity = abs(coefficients) + abs(coefficients).T
    return answer._replace(coefficients=coefficients, affinity=affinity)
