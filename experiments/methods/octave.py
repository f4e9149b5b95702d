"""A MATLAB function, run unchanged by GNU Octave."""

import copy
import glob
import os
import sys
import time
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import scipy.sparse

from rcur.views import are_views

from ..inputs.input import Input, Kind, pack
from ..inputs.modules import file_inputs
from .answer import UnusableAnswerError, parse_answer
from .external import External
from .matlab_call import Call
from .octave_process import decode_text, executable, send_request, start

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


class OctaveError(RuntimeError):
    """An error in the MATLAB code. The message is Octave's, with the file and the line."""


class _RefusedError(OctaveError, UnusableAnswerError):
    """The MATLAB code ran, but returned a type that cannot be used as an answer."""


class Octave:
    """A MATLAB function as a method. It needs GNU Octave.

    The function's first argument gets the points, one in each column, or a cell of their views.
    An argument with a name such as ``k`` or ``nClusters`` gets the number of clusters, and the
    other arguments are matched by name. The first output is a label for each point, or an n × n
    matrix C, which is clustered by the shared spectral step on the affinity ``abs(C) + abs(C).T``.
    Outputs or struct fields called ``labels``, ``matrix``, ``embedding`` and ``history`` are
    recognised by name, as in the dict that a Python method returns. A history is a struct with a
    vector for each series.

    Parameters
    ----------
    file : path
        The function's .m file. It runs in its own folder.
    call : str, optional
        One line of MATLAB for any other call, such as ``"[~, C] = solve(X', k, alpha)"``. It
        sees ``X``, the number of clusters ``k``, and the parameters. Of several statements,
        the last must assign an answer.
    path : path or list of paths, optional
        Folders that are added to Octave's path.
    n_clusters : int, default=2
        The number of clusters. A sweep sets it for each problem.
    random_state : int, default=0
        The seed of Octave's generators, and of the spectral step. A sweep sets it for each fit.
    **parameters
        The function's other arguments, by name.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    coef_ : ndarray, sparse matrix or None
        The matrix that the function returned.
    embedding_ : ndarray or None
        The embedding that the function returned, with a point in each row.
    history_ : dict of ndarray
        The series that the function returned.
    seconds_ : float
        The processor time of the function and of the spectral step, without Octave's start and
        without the transfer of the data.

    Examples
    --------
    >>> from pathlib import Path
    >>> from rcur.experiments import Octave
    >>> code = "function C = ridge(X, lam), G = X' * X; C = G / (G + lam * eye(size(G))); end"
    >>> _ = Path("ridge.m").write_text(code)
    >>> Octave("ridge.m", lam=0.07).shown_call()
    'ridge(X, lam=0.07)'
    """

    def __init__(
        self,
        file: str | os.PathLike[str],
        *,
        call: str | None = None,
        path: Folders | None = None,
        n_clusters: int = 2,
        random_state: int = 0,
        **parameters: Any,
    ) -> None:
        self.call = call
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.parameters = parameters
        self.set_params(file=file, path=path)

    def __repr__(self) -> str:
        given = {"call": self.call, "path": self.path}
        given = {key: value for key, value in given.items() if value} | self.parameters
        arguments = [repr(self.file), *(f"{key}={value!r}" for key, value in given.items())]
        return f"Octave({', '.join(arguments)})"

    def __sklearn_clone__(self) -> Self:
        # A shallow copy keeps the resolved paths. It is safe, since no fit reads an earlier result.
        return copy.copy(self)

    def __rcur_external__(self) -> External:
        executable()  # raises if Octave is not installed
        # The generated call is an input of the fit, since it depends on the parameters' order.
        order = "" if self.call else self.line.expression
        if set(self.line.named) - {"history", self.line.outputs[0]}:  # 0.6.0 ignored these
            order += f" gives {self.line.named}"
        arguments = Input(Kind.GIVEN, f"order {sorted(self.parameters)}", order)
        return replace(
            getattr(self, "last_fit_", External()),
            call=self.shown_call(),
            warning=self.line.warning,
            receives_n_clusters=bool(self.line.clusters),
            inputs=file_inputs([str(self.source)]) | pack([arguments]),
            start=start,
        )

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments, as scikit-learn's estimators do."""
        own = {"file": self.file, "n_clusters": self.n_clusters, "random_state": self.random_state}
        optional = {"call": self.call, "path": self.path}
        return own | {key: value for key, value in optional.items() if value} | self.parameters

    def set_params(self, **values: Any) -> Self:
        """Change some of the constructor's arguments."""
        if "file" in values:
            self.file = os.fspath(values.pop("file"))
            self.source = _locate(self.file, [])
            if self.source.suffix != ".m" or not self.source.stem.isidentifier():
                raise ValueError(f"{self.file} is not a MATLAB function file, such as solve.m")
        if "path" in values:
            path = values.pop("path") or []
            self.path = list(
                map(os.fspath, [path] if isinstance(path, str | os.PathLike) else path)
            )
            self.folders = [_locate(folder, [self.source.parent]) for folder in self.path]
        for key in values.keys() & {"call", "n_clusters", "random_state"}:
            setattr(self, key, values.pop(key))
        self.parameters = self.parameters | values
        self.line = Call(self.source, self.call, list(self.parameters))
        return self

    def shown_call(self) -> str:
        """Return the MATLAB call that will be made, with the parameters' values."""
        return self.line.shown(self.parameters)

    def version(self) -> tuple[dict[str, str], dict[str, str]]:
        """Return two dicts: a glob pattern for the .m files beside the function, and the call."""
        folder = self.source.parent
        pattern = os.path.join(glob.escape(str(folder)), "**", "*.m")
        return {f"{folder.name}/*.m": pattern}, {"the call": self.shown_call()}

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Cluster the rows of X, which may be a list of views. ``y`` is ignored."""
        views = list(map(_as_columns, X if are_views(X) else [X]))
        parameters, call = self.line.program(self.parameters)
        reply = send_request(
            X=as_cell(views) if are_views(X) else views[0],
            k=float(self.n_clusters),
            seed=float(self.random_state),
            folders="\n".join(map(str, [self.source.parent, *self.folders])),
            parameters=parameters,
            call=call,
        )
        if message := decode_text(reply["message"]):
            raise (_RefusedError if reply["is_refused"].item() else OctaveError)(message)
        start_times = time.process_time(), time.perf_counter()
        n_points = views[0].shape[1]
        answer = parse_answer(
            _extract_results(reply, n_points), n_points, self.n_clusters, self.random_state
        )
        self.labels_, self.coef_, self.affinity_matrix_ = answer[:3]
        self.embedding_ = answer.embedding
        self.history_ = _extract_history(reply["history"])
        processor, wall = reply["seconds"].ravel().tolist()
        self.seconds_ = processor + time.process_time() - start_times[0]
        self.wall_seconds_ = wall + time.perf_counter() - start_times[1]
        self.last_fit_ = External(
            loaded_files=tuple(decode_text(reply["files"]).splitlines()),
            seconds=(self.seconds_, self.wall_seconds_),
            cut_from=answer.cut_from,
            environment={key: decode_text(reply[key]) for key in ("octave", "octave_blas")},
        )
        return self.labels_

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of X, and keep the result in ``labels_``."""
        self.fit_predict(X)
        return self


def _extract_results(reply: dict[str, Any], n_points: int) -> Any:
    """Convert Octave's reply to the form that a Python method returns."""
    names = ["labels", "matrix", "embedding"]
    parts = {key: reply[key] for key in names if key in reply}
    if not parts:
        return reply.get("unnamed")
    if "embedding" in parts and parts["embedding"].shape[0] != n_points:
        parts["embedding"] = parts["embedding"].T  # MATLAB code has one point per column
    kinds = {(n_points, n_points): "matrix", (n_points, 1): "labels", (1, n_points): "labels"}
    if "unnamed" in reply and reply["unnamed"].shape in kinds:
        parts.setdefault(kinds[reply["unnamed"].shape], reply["unnamed"])
    return parts


def _as_columns(X: Any) -> Any:
    """Transpose points to MATLAB's layout, one per column, and convert them to doubles."""
    return (X.T.tocsc() if scipy.sparse.issparse(X) else np.asarray(X).T).astype(np.float64)


def as_cell(views: list[Any]) -> np.ndarray:
    """Return the views as an object array, which SciPy saves as a 1 × V cell array."""
    cell = np.empty((1, len(views)), object)
    for index, view in enumerate(views):
        cell[0, index] = view
    return cell


def _locate(name: str, more_folders: list[Path]) -> Path:
    """Find a file or folder in the working directory, then ``more_folders``, then ``sys.path``."""
    for folder in ["", *map(str, more_folders), *sys.path]:
        if (path := Path(folder, os.path.expanduser(name))).exists():
            return path.resolve()
    raise ValueError(f"{name} cannot be read: no such file or folder")


def _extract_history(history: np.ndarray) -> dict[str, np.ndarray]:
    """Convert a struct or struct array to one series per field. A vector is the objective."""
    if history.dtype.names:
        fields = history.dtype.names
        return {key: np.concatenate([v.ravel() for v in history[key].ravel()]) for key in fields}
    return {"objective": history.ravel()} if history.dtype.kind in "iuf" and history.size else {}
