"""``Method``: what planning and running ask of a method, whatever its kind."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

import rcur
from rcur.views import Views, filled, presence

from ... import datasets
from ...datasets.features import JOINED, concatenate_views, transform_features
from ..inputs.fingerprint import ABSENT
from ..inputs.input import Input, Inputs, Kind, pack
from ..inputs.modules import NUMERICAL, ImportGraph, file_inputs
from ..inputs.objects import ObjectFingerprint
from ..inputs.versions import PYTHON
from ..records.names import FILLED, normalise_numbers
from .answer import fit_model
from .failure import Failure
from .seeds import seeded

PROBE_COUNT = 3  # the number of clusters in a trial; 2 and 8 are too often a default


class Code(NamedTuple):
    """The inputs that are known before a fit, and the file of each of the user's modules."""

    inputs: Inputs
    modules: dict[str, str]


@dataclass(frozen=True)
class Method(ABC):
    """What is run, with its parameters, and the form of the data that it gets.

    ``target`` is a dotted name. Each of the ``kinds`` has ``build``, ``inputs`` and ``describe``.
    """

    name: str
    target: str
    params: dict[str, Any]
    features: str = "raw"
    depends_on: tuple[str, ...] = ()  # files, folders or patterns
    takes_missing: bool = False
    takes_views: bool = True  # if not, it gets them side by side
    takes_missing_views: bool = False
    # These are found when a run is planned.
    imputes: bool = False  # whether the data has gaps that are filled before it gets it
    fills_views: bool = False  # the same of views that some points lack
    joins: bool = False  # whether the data has views that it gets side by side
    network: str = ""  # the name under which records have its pretrained features
    call: str = ""  # how a user's method is called, as the harness has understood it
    is_told: bool = True  # whether the number of clusters reaches it

    #: Whether it is one of our estimators, which take bytes, and hold nothing that a fork harms.
    is_built_in: ClassVar[bool] = False

    @abstractmethod
    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Return the model of one fit."""

    @abstractmethod
    def inputs(self) -> Code:
        """Return the version of all that its results rest on, as far as that is known now."""

    def describe(self) -> dict[str, Any]:
        """Return all its parameters, with the defaults that its settings leave."""
        try:
            found = self.example().get_params(deep=False)
        except AttributeError:
            return {}
        return {k: v for k, v in found.items() if k not in ("n_clusters", "random_state")}

    def hashed_params(self) -> dict[str, Any]:
        """Return the parameters as the hash of a configuration has them."""
        return dict(normalise_numbers(self.params))

    def has_set(self, key: str) -> bool:
        """Return whether the user has given a parameter its value, so that it must stay."""
        return key in self.params

    def checked(self, trial: "Trial") -> Self:
        """Return the method with all that a look and a trial show. Raises if it cannot be built."""
        return self

    def like(self, checked: "Method") -> Self:
        """Return the method with what trials have shown of it under other settings."""
        return self

    def check_counts(self, counts: Collection[int]) -> None:
        """Raise if it cannot get these numbers of clusters."""
        return

    def try_out(self) -> None:
        """Raise if a setting is not valid, where only a fit can show that."""
        return

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which it is built and fitted."""
        return nullcontext()

    def load(self, with_spectral_step: bool) -> None:
        """Import the method, and start what it runs in, so that no time limit covers that."""
        return

    def loaded(self, model: Any, modules: dict[str, str]) -> Inputs:
        """Return the inputs that a fit has shown, with the modules where the run has them."""
        return {}

    def example(self) -> Any:
        """Return a model that is only to be looked at."""
        with seeded(0):
            return self.build(PROBE_COUNT, 0)

    def for_data(self, pools: list[Any]) -> Self:
        """Return the method with the steps that these points need before it can take them."""
        views = [pool for pool in pools if isinstance(pool, Views)]
        joins = bool(views) and (self.features == JOINED or not self.takes_views)
        lacks_entries = any(map(has_gaps, pools))
        lacks_views = not all(presence(pool).all() for pool in views)
        takes_gaps = self.takes_missing
        if lacks_entries or lacks_views:
            with suppress(AttributeError):  # it has no scikit-learn tags
                takes_gaps = takes_gaps or self.example().__sklearn_tags__().input_tags.allow_nan
        takes_lacking = takes_gaps or (self.takes_missing_views and not joins)
        return replace(
            self,
            joins=joins,
            imputes=lacks_entries and not takes_gaps,
            fills_views=lacks_views and not takes_lacking,
        )

    @property
    def has_to_fill(self) -> bool:
        """Whether gaps are filled for it, which counts as a part of its work."""
        return self.imputes or self.fills_views

    @property
    def steps(self) -> list[str]:
        """What is done to several views before the method gets them."""
        return [FILLED] * self.fills_views + [JOINED] * self.joins

    def filled(self, points: Any, seed: int) -> Any:
        """Return the points without the gaps that it cannot take."""
        if self.imputes and has_gaps(points):
            points = _imputed(points, seed)
        return filled(points) if self.fills_views and isinstance(points, Views) else points

    def prepared(self, points: Any, image_shape: tuple[int, ...] | None, seed: int) -> Any:
        """Return the points in the form that the model gets."""
        points = self.filled(points, seed)
        if self.joins and isinstance(points, Views):
            points = concatenate_views(points)
        points = transform_features(points, self.features, image_shape)
        return list(map(self._typed, points)) if isinstance(points, Views) else self._typed(points)

    def _typed(self, X: Any) -> Any:
        """Products of integers wrap round. Our own methods know that, and are quicker on bytes."""
        return (
            X if self.is_built_in or X.dtype in (np.float32, np.float64) else X.astype(np.float64)
        )

    def warm_up(self, like: Any = None) -> None:
        """Fit small simulated points, of the form of ``like``, so that compiling is behind us."""
        problems: list[Any] = [small_problem(2, 12)]
        if isinstance(like, Views) and not self.joins:
            problems = [[small_problem(2, 12) for _ in like]]
        elif self.is_built_in and getattr(like, "dtype", None) == np.uint8:  # they have own kernels
            problems.append((128 + 500 * small_problem(2, 1008)).clip(0, 255).astype(np.uint8))
        with warnings.catch_warnings(), seeded(0):
            warnings.simplefilter("ignore")
            for X in problems:
                fit_model(self.build(n_clusters=2, seed=0), X, n_clusters=2, seed=0)

    def _code(self, targets: list[str], objects: Sequence[ObjectFingerprint] = ()) -> Code:
        """Return the inputs behind some dotted names and objects, and those that any method has."""
        targets = [*(f"{library}.__version__" for library in NUMERICAL), *targets]
        if self.features != "raw" or self.joins:
            targets.append("rcur.datasets.features.FEATURES")
        if self.features == "scattering":
            targets.append("kymatio.Scattering2D")
        if self.imputes:
            targets.append("rcur.LowRankImputer")
        if self.fills_views:
            targets.append("rcur.views.filled")
        imports = [(module, (name,)) for module, _, name in (t.rpartition(".") for t in targets)]
        with self.running():
            imported = ImportGraph([*imports, *(i for one in objects for i in one.imports)])
        inputs = PYTHON | pack(Input(Kind.GIVEN, f"views {step}") for step in self.steps)
        for one in objects:
            inputs |= one.inputs(imported)
        homes = [f for name, f in imported.files.items() if self.target.startswith(f"{name}.")]
        folder = os.path.dirname(homes[-1]) if homes else ""
        for path in (os.path.abspath(os.path.join(folder, p)) for p in self.depends_on):
            inputs |= (found := file_inputs([path]))
            if ABSENT in found.values():
                raise ValueError(f"depends_on: {path} matches no file")
        return Code(inputs | imported.inputs, imported.files)


# Fits a method on simulated points of so many clusters. It returns the number that the method
# has found, or None if the method gave a matrix.
Trial = Callable[[Method, int], int | Failure | None]


def has_gaps(X: Any) -> bool:
    """Return whether an entry is missing. A view that a point lacks is no such gap."""
    if isinstance(X, Views):
        return any(has_gaps(view[has]) for view, has in zip(X, presence(X).T, strict=True))
    return isinstance(X, np.ndarray) and X.dtype.kind == "f" and bool(np.isnan(X).any())


def _imputed(X: Any, seed: int) -> Any:
    if not isinstance(X, Views):
        return rcur.LowRankImputer(random_state=seed).fit_transform(X)
    views = Views(view.copy() for view in X)
    for view, has in zip(views, presence(X).T, strict=True):
        if has_gaps(view[has]):
            view[has] = _imputed(view[has], seed)
    return views


def small_problem(n_clusters: int, n_features: int) -> np.ndarray:
    """Return simulated points for a trial."""
    return datasets.make_subspaces(n_clusters, 2, n_features, 52, noise=0.01, random_state=0)[0]
