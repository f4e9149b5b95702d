"""Validates what a method returns (labels, a matrix, an embedding or anchors), and gets labels."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from rcur.validation import Matrix, dense

from .estimator import fit_and_predict, last_step
from .history import History, parse_history

UNASSIGNED = -1
_KINDS = ("labels", "matrix", "anchors", "embedding")  # the first one present gives the labels
_K_MEANS_STARTS = 10


class UnusableAnswerError(Exception):
    """A method returned a type that cannot be used, and would do so for any data."""


class Answer(NamedTuple):
    """A method's labels, and any other results that the method provides.

    ``coefficients`` and ``affinity`` are n × n. ``anchors`` links each point to m anchors, and
    ``embedding`` holds each point's coordinates. If the method returned no labels, ``cut_from``
    names the result from which the harness computed them.
    """

    labels: np.ndarray
    coefficients: Matrix | None = None
    affinity: Matrix | None = None
    history: History | None = None
    anchors: Matrix | None = None
    embedding: np.ndarray | None = None
    cut_from: str = ""


def parse_answer(returned: Any, n_points: int, n_clusters: Any, seed: int) -> Answer:
    """Validate a method's return value, and compute labels if it has none.

    A matrix C is clustered spectrally as the graph |C| + |C|ᵀ. Anchors and embeddings are clustered
    with k-means.
    """
    parts = _split_result(returned, n_points)
    given = {kind: _check_part(kind, parts[kind], n_points) for kind in _KINDS if kind in parts}
    C, first = given.get("matrix"), next(iter(given))
    affinity = None if C is None else _build_affinity(C)
    if first == "labels":
        labels = given[first]
    elif affinity is not None:
        from rcur.spectral.step import spectral_clustering

        labels = spectral_clustering(affinity, n_clusters, random_state=seed)
    else:
        labels = _cluster_by_k_means(first, given[first], n_clusters, seed)
    return Answer(
        labels=labels,
        coefficients=C,
        affinity=affinity,
        history=parse_history(parts.get("history")),
        anchors=given.get("anchors"),
        embedding=given.get("embedding"),
        cut_from="" if first == "labels" else first,
    )


def _split_result(returned: Any, n_points: int) -> dict[str, Any]:
    """Convert a return value to a dict by kind. A bare array is a matrix if n × n, else labels."""
    if not isinstance(returned, dict):
        array = _as_array(returned)
        is_matrix = array.shape == (n_points, n_points) and n_points > 1
        return {"matrix" if is_matrix else "labels": array}
    parts = {key: value for key, value in returned.items() if value is not None}
    if returned.keys() - {*_KINDS, "history"} or parts.keys().isdisjoint(_KINDS):
        raise ValueError(
            f"the method returned a dict with {', '.join(map(str, returned))}; it must have "
            "labels, matrix, embedding or anchors, and may have history"
        )
    return parts


def _check_part(kind: str, value: Any, n: int) -> Matrix:
    """Validate the shape and entries of one result for ``n`` points, and return it as an array."""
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
        raise ValueError(f"the method returned its {kind} with entries that are not finite numbers")
    return dense(array) if kind == "embedding" else array


def _cluster_by_k_means(kind: str, points: Matrix, n_clusters: Any, seed: int) -> np.ndarray:
    """Run k-means on an embedding, or on the leading eigenvectors of an anchor graph."""
    from rcur.linalg import truncated_svd, unit_rows
    from rcur.spectral.step import k_means

    if isinstance(n_clusters, str):
        raise ValueError(f"to cluster the method's {kind}, give the number of clusters")
    if not abs(points).sum():
        raise ValueError(f"the method returned its {kind} with only zeros")
    if kind == "anchors":
        points = unit_rows(truncated_svd(dense(anchor_factor(points)), n_clusters).left)
    return k_means(
        points.astype(np.float64), n_clusters, np.random.default_rng(seed), _K_MEANS_STARTS
    )


def anchor_factor(anchors: Matrix) -> Matrix:
    """Return B such that B·Bᵀ is the transition matrix of a point-anchor-point random walk."""
    Z = scipy.sparse.csr_array(abs(anchors), dtype=np.float64)
    Z = scipy.sparse.diags_array(1 / Z.sum(axis=1).clip(1e-300)) @ Z
    return Z @ scipy.sparse.diags_array(Z.sum(axis=0).clip(1e-300) ** -0.5)


def _is_missing(label: Any) -> bool:
    return label is None or (isinstance(label, float | np.floating) and bool(np.isnan(label)))


def check_labels(labels: np.ndarray) -> np.ndarray:
    """Validate labels, and encode them as integers. −1, meaning no cluster, is preserved."""
    if labels.dtype.kind == "O":
        missing = sum(map(_is_missing, labels))
    elif labels.dtype.kind in "fc":
        missing = int((~np.isfinite(labels)).sum())
    else:
        missing = 0
    if missing:
        raise ValueError(
            f"{missing} of the {len(labels)} labels are NaN, infinite or None; give -1 to a "
            "point that belongs to no cluster"
        )
    is_number = labels.dtype.kind in "iuf"
    if is_number and np.abs(labels).max() < 2**31 and not (labels % 1).any():
        return labels.astype(np.int32)
    names, codes = np.unique(labels, return_inverse=True)
    # Floats that are mostly distinct are probably scores, and not labels.
    if labels.dtype.kind in "fc" and 2 * len(names) > len(labels):
        raise ValueError(
            f"the method returned {len(names)} different non-integer values, not labels"
        )
    if labels.dtype.kind in "iufO":
        codes[labels == UNASSIGNED] = UNASSIGNED
    return codes.astype(np.int32)


def _as_array(returned: Any) -> Matrix:
    """Convert a returned array, sparse matrix or tensor to a NumPy array or a CSR array."""
    if returned is None:
        raise ValueError("the method returned None; it must return labels or a matrix")
    if isinstance(returned, tuple) and any(np.ndim(part) for part in returned):
        raise ValueError(
            f"the method returned {len(returned)} values; it must return labels or a matrix alone"
        )
    if hasattr(returned, "detach"):  # a PyTorch tensor
        returned = returned.detach().cpu().to_dense().numpy()
    if np.ma.is_masked(returned):
        raise ValueError("the method returned masked entries")
    if scipy.sparse.issparse(returned):
        return scipy.sparse.csr_array(returned)
    return np.asarray(returned)


def _build_affinity(C: Matrix) -> Matrix:
    """Return the affinity |C| + |C|ᵀ. Raise ValueError if C is zero off its diagonal."""
    values = C.data if scipy.sparse.issparse(C) else C
    if np.count_nonzero(values) == np.count_nonzero(C.diagonal()):
        raise ValueError("the method returned a matrix that links no two points")
    magnitudes = abs(C if values.dtype.kind in "fc" else C.astype(np.float64))
    return magnitudes + magnitudes.T


def fit_model(model: Any, X: Any, n_clusters: int | str, seed: int) -> Answer:
    """Fit a model, and return its validated answer."""
    n_points = (X[0] if isinstance(X, list) else X).shape[0]
    return parse_answer(fit_and_predict(model, X), n_points, n_clusters, seed)


def with_matrices(answer: Answer, model: Any) -> Answer:
    """Add a fitted model's ``coef_``, ``affinity_matrix_`` and ``embedding_`` to an answer.

    An attribute is ignored if its shape does not match the number of points.
    """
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
