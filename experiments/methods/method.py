"""A configured method, from a YAML file or from Python: how to build it, run it and version it."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate
from threadpoolctl import threadpool_limits

import rcur
from rcur.validation import dense

from ... import datasets
from ...datasets.features import FEATURES
from ..inputs.workspace import Workspace, workspace
from ..records.names import IMPORTED
from .answer import Answer, answer_of
from .building import build
from .copying import held_arguments, is_from_library
from .estimator import Built, ForFit, Route, fitted_labels, gives_labels, is_estimator, last_step
from .function import Function
from .octave import Octave
from .octave_process import executable, start
from .python_object import PythonObject
from .seeds import seeded
from .signatures import name_of

_HYDRAS_KEYS = ("_args_", "_convert_", "_partial_", "_recursive_")
_PROBE_COUNT = 3  # of a trial fit; 2 and 8 are too often a default
_log = logging.getLogger(__name__)


def is_ours(target: str) -> bool:
    """Return whether a dotted name is that of one of the project's own estimators or loaders."""
    return target.startswith("rcur.") and not target.startswith("rcur.experiments.")


def object_named(target: str, owner: str) -> Any:
    """Return what a ``_target_`` names. A user's module is imported in its owner's workspace."""
    if is_ours(target):
        with suppress(ImportError):
            return get_object(target)
    return workspace(owner, True).imported(target)


@dataclass(frozen=True)
class Method:
    """What is run, with its parameters, and the form of the data that it gets.

    ``target`` is a dotted name. A YAML file's is imported, and called with ``params``. A program's
    object is ``given``; there ``params`` only describe it, and ``changes`` are the swept values.
    """

    target: str
    params: dict[str, Any]
    features: str = "raw"
    name: str = ""
    depends_on: tuple[str, ...] = ()  # files, folders or patterns
    takes_missing: bool = False
    given: PythonObject | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    # These are found when a run is planned.
    imputes: bool = False  # whether the data has gaps that are filled before it gets it
    network: str = ""  # the name under which records have its pretrained features
    call: str = ""  # how a user's method is called, as the harness has understood it
    is_told: bool = True  # whether the number of clusters reaches it
    may_use_keywords: bool = True  # whether its ** keywords bear the number of clusters

    @property
    def is_built_in(self) -> bool:
        """Whether it is one of the project's estimators, configured by a YAML file."""
        return is_ours(self.target) and not self.given

    @property
    def workspace(self) -> Workspace:
        """The modules that the method runs with. A program's own object uses the program's."""
        return workspace(self.name, not self.given or self.given.definition is None)

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which it is built and fitted."""
        return nullcontext() if self.is_built_in else self.workspace.entered()

    def targets(self) -> list[str]:
        """Return the dotted names of the method and of the objects in its YAML file."""
        return [self.target, *(node["_target_"] for node in _nodes(self.params))]

    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Return the model of one fit."""
        return self._built(n_clusters, seed).model

    def example(self) -> Any:
        """Return a model that is only to be looked at, or None for imported labels."""
        with seeded(0):
            return None if self.target == IMPORTED else self.build(_PROBE_COUNT, 0)

    def _built(self, n_clusters: int | str, seed: int) -> Built:
        fit = ForFit(n_clusters, seed, may_use_keywords=self.may_use_keywords)
        with self.running():
            if self.given:
                source, arguments = self.given.unpacked()
                return build(source, arguments | self.changes, fit)
            written = tuple(
                (node["_target_"].rpartition(".")[2], key, value)
                for node in _nodes(self.params)
                for key, value in node.items()
                if isinstance(value, int)
            )
            source, arguments = _instantiated(object_named(self.target, self.name), self.params)
            return build(source, arguments, replace(fit, written=written))

    def checked(self) -> "Method":
        """The method, with all that a look at its model shows. Raises if it cannot be built."""
        if self.is_built_in or self.target == IMPORTED:  # all is known, and the import is slow
            return replace(self, is_told=not isinstance(self.params.get("n_clusters"), int))
        try:
            with seeded(0), self.running():
                model, route = self._built(_Named(_PROBE_COUNT, "n_clusters"), _Named(0, "seed"))
                call = _call_of(model)
                is_told = route is Route.PARAMETER or (
                    route is Route.KEYWORDS and _heeds_count(model)
                )
        except (TypeError, ValueError) as error:
            if self.may_use_keywords and "n_clusters" in str(error):
                with suppress(TypeError, ValueError):
                    return replace(self, may_use_keywords=False).checked()
            raise ValueError(f"{self.target}: {error}") from error
        if not gives_labels(model):
            raise ValueError(f"{self.target} has no fit_predict method")
        step = last_step(model)
        if isinstance(step, Octave):
            executable()
            is_told = is_told and bool(step.line.clusters)
            if step.line.warning:
                _log.warning("%s", step.line.warning)
        return replace(self, is_told=is_told, call=call)

    def for_gaps(self) -> "Method":
        """The method as it runs on data with missing entries: after the imputer, if need be."""
        takes = self.takes_missing or self.target == IMPORTED
        with suppress(AttributeError):  # it has no scikit-learn tags
            takes = takes or self.example().__sklearn_tags__().input_tags.allow_nan
        return replace(self, imputes=not takes)

    def prepared(self, points: Any, image_shape: tuple[int, ...] | None, seed: int) -> Any:
        """Return the points in the form that the model gets."""
        if self.imputes and has_gaps(points):
            points = rcur.LowRankImputer(random_state=seed).fit_transform(points)
        if self.features != "raw":
            points = FEATURES[self.features](dense(points), image_shape)
        # Products of integers wrap round. Our own methods know that, and are quicker on bytes.
        if self.is_built_in or points.dtype in (np.float32, np.float64):
            return points
        return points.astype(np.float64)

    def parameters(self) -> dict[str, Any]:
        """Return all the method's parameters, with the defaults that a YAML file leaves."""
        if self.given:
            return self.params
        try:
            found = self.example().get_params(deep=False)
        except AttributeError:
            return {}
        return {k: v for k, v in found.items() if k not in ("n_clusters", "random_state")}

    def try_out(self) -> None:
        """Raise if a setting of one of our methods is not valid. They check those in their fit."""
        if self.is_built_in:
            try:
                with threadpool_limits(1):
                    self.warm_up()
            except TypeError as error:
                raise ValueError(f"{self.target}: {error}") from error

    def load(self, with_spectral_step: bool) -> None:
        """Import the method, and start what it runs in, so that no time limit covers that."""
        if self.is_built_in:
            return
        if isinstance(last_step(self.example()), Octave):
            start()
        if with_spectral_step:
            answer_of(np.ones((104, 104)), 104, 2, 0)

    def warm_up(self, on_bytes: bool = False) -> None:
        """Fit a small simulated problem, so that imports and compilation are behind us."""
        problems = [_small_problem(2, 12)]
        if on_bytes:  # images have kernels of their own
            problems.append((128 + 500 * _small_problem(2, 1008)).clip(0, 255).astype(np.uint8))
        with warnings.catch_warnings(), seeded(0):
            warnings.simplefilter("ignore")
            for X in problems:
                fit_model(self.build(n_clusters=2, seed=0), X, n_clusters=2, seed=0)


class _Named(int):
    """A number that prints as its meaning, so that a model shows where the number went."""

    meaning: str

    def __new__(cls, value: int, meaning: str = "") -> "_Named":
        number = super().__new__(cls, value)
        number.meaning = meaning
        return number

    def __repr__(self) -> str:
        return f"<{self.meaning}>"


def _call_of(model: Any) -> str:
    """Return the call that a model stands for, on one line."""
    if isinstance(model, Octave):
        return model.shown_call()
    if isinstance(model, Function):
        return " ".join(repr(model).split())
    return " ".join(f"{_construction(model)}.fit_predict(X)".split())


def _construction(value: Any) -> str:
    if not is_estimator(value) or is_from_library(value):
        return f"{value!r:.300}"
    held = held_arguments(value) or getattr(value, "__dict__", {})
    return f"{name_of(value)}({', '.join(f'{k}={_construction(v)}' for k, v in held.items())})"


def fit_model(model: Any, X: Any, n_clusters: int | str, seed: int) -> Answer:
    """Fit a method's model, and check what it returns."""
    n_points = X.shape[0]
    return answer_of(fitted_labels(model, X), n_points, n_clusters, seed)


def with_matrices(answer: Answer, model: Any) -> Answer:
    """Add a fitted model's ``coef_`` and ``affinity_matrix_`` to its answer, if they are n × n."""
    if answer.affinity is not None:
        return answer
    shape = len(answer.labels), len(answer.labels)
    held = (getattr(last_step(model), name, None) for name in ("coef_", "affinity_matrix_"))
    coefficients, affinity = (A if getattr(A, "shape", None) == shape else None for A in held)
    if affinity is None and coefficients is not None:
        affinity = abs(coefficients) + abs(coefficients).T
    return answer._replace(coefficients=coefficients, affinity=affinity)


def has_gaps(X: Any) -> bool:
    """Return whether an entry is missing."""
    return isinstance(X, np.ndarray) and X.dtype.kind == "f" and bool(np.isnan(X).any())


def _small_problem(n_clusters: int, n_features: int) -> np.ndarray:
    return datasets.make_subspaces(n_clusters, 2, n_features, 52, noise=0.01, random_state=0)[0]


def _heeds_count(model: Any) -> bool:
    """Return whether a model finds as many clusters as its ** keywords ask for."""
    try:
        with warnings.catch_warnings(), seeded(0):
            warnings.simplefilter("ignore")
            labels = fit_model(model, _small_problem(_PROBE_COUNT, 12), _PROBE_COUNT, 0).labels
    except Exception as error:
        if isinstance(error, TypeError) and "n_clusters" in str(error):
            raise
        return True  # it may need a larger problem, and then its fits will show what it does
    return len(np.unique(labels)) == _PROBE_COUNT


def _instantiated(factory: Any, params: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A YAML file's callable and its keywords, with the inner objects as Hydra builds them."""
    if not any(_nodes(params)) and not params.keys() & set(_HYDRAS_KEYS):
        return factory, params
    node = {"_convert_": "all", **params, "_target_": factory, "_partial_": True}
    try:
        call = instantiate(node)
    except InstantiationException as error:
        raise ValueError(str(error)) from error
    return (partial(factory, *call.args) if call.args else factory), call.keywords


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    """Yield the mappings with a ``_target_``, at any depth."""
    if isinstance(value, dict):
        if "_target_" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _nodes(item)
