"""A MATLAB function, run unchanged by GNU Octave."""

import glob
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from importlib.util import find_spec
from io import StringIO
from pathlib import Path
from typing import Any, Self

import numpy as np
import scipy.sparse

from ..records.code.source import files_digest
from ..records.code.versions import Code
from .answer import answer_of

_SIGNATURE = re.compile(r"^\s*function\b[^(\n]*(?:\(([^)]*)\))?", re.MULTILINE)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class OctaveError(RuntimeError):
    """An error in the MATLAB code. The message is Octave's, with the file and the line."""


class Octave:
    """A MATLAB function as a method. It needs GNU Octave, and the extra ``octave``.

    The function is called as ``solve(X, k, ...)``, where X has a point in each column and k is
    the number of clusters. Its first output is a label for each point, or an n × n matrix C,
    which gets the affinity ``abs(C) + abs(C).T`` and the shared spectral step.

    Parameters
    ----------
    file : path
        The function's .m file. It runs in its own folder, and the .m files in and below that
        folder count as its code.
    n_clusters : int, default=2
        The number of clusters. A sweep sets it for each problem.
    random_state : int, default=0
        The seed of Octave's generators, and of the spectral step. A sweep sets it for each fit.
    **parameters
        The function's arguments after the first two. They go by name if the function has
        these names, and otherwise in the order in which they are given.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each point.
    coef_ : ndarray, sparse matrix or None
        The matrix that the function returned.
    seconds_ : float
        The processor time of the function and of the spectral step, without Octave's start and
        without the transfer of the data.

    Examples
    --------
    >>> from pathlib import Path
    >>> from rcur.experiments import Octave
    >>> code = "function C = ridge(X, k, lam), G = X' * X; C = G / (G + lam * eye(size(G))); end"
    >>> _ = Path("ridge.m").write_text(code)
    >>> Octave("ridge.m", lam=0.07)
    Octave('ridge.m', lam=0.07)
    """

    def __init__(
        self,
        file: str | os.PathLike[str],
        *,
        n_clusters: int = 2,
        random_state: int = 0,
        **parameters: Any,
    ) -> None:
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.parameters = parameters
        self.set_params(file=file)

    def __repr__(self) -> str:
        arguments = [repr(self.file), *(f"{k}={v!r}" for k, v in self.parameters.items())]
        return f"Octave({', '.join(arguments)})"

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments, as scikit-learn's estimators give them."""
        own = {"file": self.file, "n_clusters": self.n_clusters, "random_state": self.random_state}
        return own | self.parameters

    def set_params(self, **values: Any) -> Self:
        """Change some of them."""
        if "file" in values:
            self.file = os.fspath(values.pop("file"))
            self._path = _located(self.file)
        self.n_clusters = values.pop("n_clusters", self.n_clusters)
        self.random_state = values.pop("random_state", self.random_state)
        self.parameters = self.parameters | values
        self._order = _order(self._path, list(self.parameters))
        return self

    def version(self) -> tuple[dict[str, str], Code]:
        """The pattern of its files, by name, and what else decides a call. Octave must be there."""
        _require_octave()
        files = {f"{self._path.parent.name}/*.m": self._pattern()}
        return files, {"the order of its arguments": " ".join(self._order)}

    def _pattern(self) -> str:
        return os.path.join(glob.escape(str(self._path.parent)), "**", "*.m")

    def fit_predict(self, X: Any, y: Any = None) -> np.ndarray:
        """Cluster the rows of X. ``y`` is ignored."""
        columns = X.T.tocsc() if scipy.sparse.issparse(X) else np.asarray(X).T
        arguments = [_for_octave(self.parameters[key]) for key in self._order]
        output, processor, wall, message = _session().feval(
            str(Path(__file__).with_name("rcur_call.m")),
            str(self._path.parent),
            files_digest(self._pattern(), Path()),
            self._path.stem,
            float(self.random_state),
            columns.astype(np.float64),
            float(self.n_clusters),
            *arguments,
            nout=4,
            stream_handler=lambda line: None,  # solvers print a line for each iteration
        )
        if isinstance(message, str) and message:
            raise OctaveError(message)
        start = time.process_time(), time.perf_counter()
        answer = answer_of(output, columns.shape[1], self.n_clusters, self.random_state)
        self.labels_, self.coef_, self.affinity_matrix_ = answer
        self.seconds_ = float(processor) + time.process_time() - start[0]
        self.wall_seconds_ = float(wall) + time.perf_counter() - start[1]
        return self.labels_

    def fit(self, X: Any, y: Any = None) -> Self:
        """Cluster the rows of X, and keep the result in ``labels_``."""
        self.fit_predict(X)
        return self


def _located(file: str) -> Path:
    """In the working directory, or else where Python would look for a YAML file's module."""
    for folder in ["", *sys.path]:
        if (path := Path(folder, os.path.expanduser(file))).is_file():
            if path.suffix != ".m" or not path.stem.isidentifier():
                raise ValueError(f"{file} is no MATLAB function, which is named like solve.m")
            return path.resolve()
    raise ValueError(f"{file} cannot be read: no such file")


def _order(path: Path, keys: list[str]) -> list[str]:
    """The keys in the order of the function's own arguments, if those have the same names."""
    code = re.sub(r"\.\.\..*\n|[%#].*", " ", path.read_text("latin-1").removeprefix("ï»¿"))
    signature = _SIGNATURE.search(code)
    if signature is None:
        raise ValueError(f"{path.name} is a script; begin it with function C = {path.stem}(X, k)")
    names = re.findall(r"[\w~]+", re.sub(r"=[^,]*", "", signature[1] or ""))
    after = names[2:]
    if not set(keys) & set(names) and (len(names) >= 2 + len(keys) or "varargin" in names):
        return keys
    if set(keys) == set(after[: len(keys)]) and len(names) >= 2:
        return after[: len(keys)]
    is_in_place = all(after[k : k + 1] == [key] for k, key in enumerate(keys) if key in names)
    if is_in_place and (len(names) >= 2 + len(keys) or "varargin" in names):
        return keys
    raise ValueError(
        f"{path.name} takes ({', '.join(names)}), but would be called with "
        f"({', '.join(['the points', 'the count', *keys])}); give its arguments in that order, "
        "or call it from a short function of your own"
    )


def _for_octave(value: Any) -> Any:
    """MATLAB code expects doubles, and ``[]`` for an argument that is left out."""
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, dict):
        return {key: _for_octave(item) for key, item in value.items()}
    if isinstance(value, list | tuple) and all(isinstance(item, int | float) for item in value):
        return np.array(value, np.float64)
    return float(value) if type(value) is int else value


def _require_octave() -> None:
    if not find_spec("oct2py"):
        raise ValueError('MATLAB code needs oct2py; in the checkout, run: pip install ".[octave]"')
    if not any(map(shutil.which, [os.environ.get("OCTAVE_EXECUTABLE", "octave"), "octave-cli"])):
        raise ValueError("MATLAB code needs GNU Octave on the PATH, or in OCTAVE_EXECUTABLE")


@contextmanager
def _hushed() -> Iterator[None]:
    """Octave's probes at the start complain of a missing screen, straight to the terminal."""
    terminal = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)


@cache
def _session() -> Any:
    """This process's one Octave. Importing oct2py starts it."""
    _require_octave()
    before = dict(os.environ)
    os.environ.update(_ONE_THREAD | {"OCT2PY_BACKEND": "disable"})
    try:
        with redirect_stdout(StringIO()) as said, redirect_stderr(StringIO()), _hushed():
            import oct2py
    finally:
        os.environ.clear()
        os.environ.update(before)
    if not hasattr(oct2py, "octave"):
        raise OSError(f"Octave did not start: {said.getvalue().strip()}")
    return oct2py.octave
