"""``Method``: the interface through which the planner and the runner use every kind of method."""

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
from ..inputs.modules import NUMERICAL, Import, ImportGraph, file_inputs
from ..inputs.objects import ObjectFingerprint
from ..inputs.versions import PYTHON
from ..records.names import FILLED, normalise_numbers
from .answer import fit_model
from .failure import Failure
from .seeds import seeded

PROBE_COUNT = 3  # the number of clusters in a probe fit; 2 and 8 are common defaults


class Code(NamedTuple):
    """The inputs that are known before a fit, and the path of each of the user's modules."""

    inputs: Inputs
    modules: dict[str, str]


@dataclass(frozen=True)
class Method(ABC):
    """A clustering method with its parameters, and the preprocessing that its input needs.

    ``target`` is the dotted name of the class or function. The subclasses, in ``kinds``, implement
    ``build`` and ``inputs``, and may override ``describe``.
    """

    name: str
    target: str
    params: dict[str, Any]
    features: str = "raw"
    depends_on: tuple[str, ...] = ()  # files, folders or patterns
    takes_missing: bool = False
    takes_views: bool = True  # if False, several views are concatenated into one array
    takes_missing_views: bool = False
    # The fields below are set when a run is planned.
    imputes: bool = False  # whether missing entries are imputed before the fit
    fills_views: bool = False  # whether the views that some points lack are filled in
    joins: bool = False  # whether the data has several views, which are concatenated
    network: str = ""  # the name of the pretrained features in the records
    call: str = ""  # how the harness calls a user's method, for display
    receives_n_clusters: bool = True  # whether the method receives the number of clusters

    #: True for rcur's own estimators, which accept uint8 data and are safe to fork.
    is_built_in: ClassVar[bool] = False

    @abstractmethod
    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Build a new model for one fit."""

    @abstractmethod
    def inputs(self) -> Code:
        """Return the versions of all inputs of the method that are known before a fit."""

    def describe(self) -> dict[str, Any]:
        """Return the model's parameters, with defaults, except the cluster count and the seed."""
        try:
            found = self.build_example().get_params(deep=False)
        except AttributeError:
            return {}
        return {k: v for k, v in found.items() if k not in ("n_clusters", "random_state")}

    def hashed_params(self) -> dict[str, Any]:
        """Return the parameters in the form that enters the configuration's hash."""
        return dict(normalise_numbers(self.params))

    def has_set(self, key: str) -> bool:
        """Return whether the user has set a parameter, which must then not be overridden."""
        return key in self.params

    def validate(self, trial: "Trial") -> Self:
        """Validate the method by inspection and probe fits, and return it with the findings.

        Raises ValueError if the model cannot be built.
        """
        return self

    def copy_findings(self, checked: "Method") -> Self:
        """Copy the probe findings from the same method, validated under other settings."""
        return self

    def check_counts(self, counts: Collection[int]) -> None:
        """Raise ValueError if the model cannot be built for these numbers of clusters."""
        return

    def validate_settings(self) -> None:
        """Run a small fit to detect invalid settings, and raise ValueError if there are any."""
        return

    def running(self) -> AbstractContextManager[None]:
        """Return the context manager inside which the model is built and fitted."""
        return nullcontext()

    def load(self, with_spectral_step: bool) -> None:
        """Import the method and start any external program, before a time limit applies."""
        return

    def collect_fit_inputs(self, model: Any, modules: dict[str, str]) -> Inputs:
        """Return the files and packages that the method loaded during a fit.

        ``modules`` has the path of each of the user's modules in the main process. The result uses
        those paths, even if a worker has the modules elsewhere.
        """
        return {}

    def build_example(self) -> Any:
        """Build a model for inspection only, not for fitting."""
        with seeded(0):
            return self.build(PROBE_COUNT, 0)

    def for_data(self, pools: list[Any]) -> Self:
        """Return a copy of the method, with the preprocessing that these point sets require."""
        views = [pool for pool in pools if isinstance(pool, Views)]
        joins = bool(views) and (self.features == JOINED or not self.takes_views)
        lacks_entries = any(map(has_gaps, pools))
        lacks_views = not all(presence(pool).all() for pool in views)
        takes_gaps = self.takes_missing
        if lacks_entries or lacks_views:
            with suppress(AttributeError):  # the model has no scikit-learn tags
                takes_gaps = (
                    takes_gaps or self.build_example().__sklearn_tags__().input_tags.allow_nan
                )
        takes_absent_views = takes_gaps or (self.takes_missing_views and not joins)
        return replace(
            self,
            joins=joins,
            imputes=lacks_entries and not takes_gaps,
            fills_views=lacks_views and not takes_absent_views,
        )

    @property
    def has_to_fill(self) -> bool:
        """Whether missing entries or views are filled in, which counts in the method's time."""
        return self.imputes or self.fills_views

    @property
    def steps(self) -> list[str]:
        """The names of the preprocessing steps applied to multi-view data."""
        steps = []
        if self.fills_views:
            steps.append(FILLED)
        if self.joins:
            steps.append(JOINED)
        return steps

    def fill_missing(self, points: Any, seed: int) -> Any:
        """Fill in the missing entries and views that the method cannot handle."""
        if self.imputes and has_gaps(points):
            points = _impute(points, seed)
        return filled(points) if self.fills_views and isinstance(points, Views) else points

    def preprocess(self, points: Any, image_shape: tuple[int, ...] | None, seed: int) -> Any:
        """Preprocess the points for the model: fill gaps, join views, and compute features."""
        points = self.fill_missing(points, seed)
        if self.joins and isinstance(points, Views):
            points = concatenate_views(points)
        points = transform_features(points, self.features, image_shape)
        if isinstance(points, Views):
            return [self._cast_to_float(view) for view in points]
        return self._cast_to_float(points)

    def _cast_to_float(self, X: Any) -> Any:
        """Convert data to floats for a user's method, since products of integers can overflow."""
        # Built-in methods guard against overflow themselves, and are faster on uint8 data.
        if self.is_built_in or X.dtype in (np.float32, np.float64):
            return X
        return X.astype(np.float64)

    def warm_up(self, like: Any = None) -> None:
        """Fit a small simulated problem, so that later fits are not timed with compilation.

        The problem has the same form as ``like``: several views, uint8 data, or one float array.
        """
        problems: list[Any] = [small_problem(2, 12)]
        if isinstance(like, Views) and not self.joins:
            problems = [[small_problem(2, 12) for _ in like]]
        elif self.is_built_in and getattr(like, "dtype", None) == np.uint8:
            # uint8 data uses separate kernels, which must be compiled too.
            problems.append((128 + 500 * small_problem(2, 1008)).clip(0, 255).astype(np.uint8))
        with warnings.catch_warnings(), seeded(0):
            warnings.simplefilter("ignore")
            for X in problems:
                fit_model(self.build(n_clusters=2, seed=0), X, n_clusters=2, seed=0)

    def _collect_code(self, targets: list[str], objects: Sequence[ObjectFingerprint] = ()) -> Code:
        """Collect the inputs of the dotted names, the objects, and the preprocessing steps."""
        targets = [*(f"{library}.__version__" for library in NUMERICAL), *targets]
        if self.features != "raw" or self.joins:
            targets.append("rcur.datasets.features.FEATURES")
        if self.features == "scattering":
            targets.append("kymatio.Scattering2D")
        if self.imputes:
            targets.append("rcur.LowRankImputer")
        if self.fills_views:
            targets.append("rcur.views.filled")
        imports: list[Import] = []
        for target in targets:
            module, _, name = target.rpartition(".")
            imports.append((module, (name,)))
        for fingerprint in objects:
            imports.extend(fingerprint.imports)
        with self.running():
            imported = ImportGraph(imports)
        inputs = PYTHON | pack(Input(Kind.GIVEN, f"views {step}") for step in self.steps)
        for fingerprint in objects:
            inputs |= fingerprint.inputs(imported)
        # Relative paths in depends_on start from the folder of the method's own module.
        homes = [f for name, f in imported.files.items() if self.target.startswith(f"{name}.")]
        folder = os.path.dirname(homes[-1]) if homes else ""
        for pattern in self.depends_on:
            path = os.path.abspath(os.path.join(folder, pattern))
            found = file_inputs([path])
            if ABSENT in found.values():
                raise ValueError(f"depends_on: {path} matches no file")
            inputs |= found
        return Code(inputs | imported.inputs, imported.files)


# Runs a probe fit on simulated points with the given number of clusters. Returns the number of
# clusters that the method found, a Failure, or None if the method returned a matrix.
Trial = Callable[[Method, int], int | Failure | None]


def has_gaps(X: Any) -> bool:
    """Return whether any entry is NaN, not counting views that a point lacks entirely."""
    if isinstance(X, Views):
        return any(has_gaps(view[has]) for view, has in zip(X, presence(X).T, strict=True))
    return isinstance(X, np.ndarray) and X.dtype.kind == "f" and bool(np.isnan(X).any())


def _impute(X: Any, seed: int) -> Any:
    """Impute missing entries with a low-rank model, separately in each view."""
    if not isinstance(X, Views):
        return rcur.LowRankImputer(random_state=seed).fit_transform(X)
    views = Views(view.copy() for view in X)
    for view, has in zip(views, presence(X).T, strict=True):
        if has_gaps(view[has]):
            view[has] = _impute(view[has], seed)
    return views


def small_problem(n_clusters: int, n_features: int) -> np.ndarray:
    """Simulate a small set of points for a probe fit or a warm-up."""
    return datasets.make_subspaces(n_clusters, 2, n_features, 52, noise=0.01, random_state=0)[0]
