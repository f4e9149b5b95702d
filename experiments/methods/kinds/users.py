"""The base class of users' methods, whether they come from a YAML file or from a program."""

import logging
from abc import abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ...inputs.input import Input, Inputs, Kind
from ...inputs.objects import ObjectFingerprint
from ...inputs.workspace import Workspace
from ..answer import parse_answer
from ..estimator import BuiltModel, ClusterCountRoute, FitSpec, gives_labels, last_step
from ..external import ask_external
from ..failure import Failure
from ..function import Function, find_n_clusters_candidate
from ..method import PROBE_COUNT, Code, Method, Trial
from ..payload import restoring_generators
from ..seeds import seeded
from ..setting import WouldLoseError
from ..shown_call import NamedInt, format_call

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class UsersMethod(Method):
    """A user's method. It runs in a workspace, which records the files and packages it loads."""

    may_use_keywords: bool = True  # whether n_clusters may be passed through **kwargs
    count_key: str | None = None  # the parameter for the number of clusters, found by probe fits

    @property
    @abstractmethod
    def workspace(self) -> Workspace:
        """The workspace that holds the method's modules."""

    @abstractmethod
    def _build_model(self, fit: FitSpec) -> BuiltModel:
        """Build the model for one fit, and report how it receives the number of clusters."""

    @abstractmethod
    def _get_generators(self) -> list[Any]:
        """Return the random generators that persist in the method's code between fits."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """Enter the method's workspace, and restore the state of its generators on exit."""
        if self.workspace.is_entered:
            yield
            return
        with self.workspace.entered(), restoring_generators(self._get_generators()):
            yield

    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Build a new model for one fit."""
        with self.running():
            return self._build_model(self._make_fit_spec(n_clusters, seed, is_probe=False)).model

    def build_example(self) -> Any:
        """Build a model for inspection only, not for fitting."""
        with seeded(0), self.running():
            return self._build_model(self._make_fit_spec(PROBE_COUNT, 0, is_probe=True)).model

    def _make_fit_spec(self, n_clusters: int | str, seed: int, is_probe: bool) -> FitSpec:
        return FitSpec(n_clusters, seed, (), self.may_use_keywords, self.count_key, is_probe)

    def check_counts(self, counts: Collection[int]) -> None:
        """Raise ValueError if setting these numbers of clusters would discard model state."""
        # Two counts suffice: a model that is tied to one number fails with any other.
        for count in sorted(counts)[:2]:
            try:
                with seeded(0):
                    self.build(count, 0)
            except WouldLoseError as error:
                raise ValueError(f"{self.name}: {error}") from error
            except Exception:  # the real fits will fail too, and report the error
                return

    def validate(self, trial: Trial) -> Self:
        """Validate the method by inspection and probe fits, and return it with the findings.

        Raises ValueError if the model cannot be built.
        """
        fit = self._make_fit_spec(
            NamedInt(PROBE_COUNT, "n_clusters"), NamedInt(0, "seed"), is_probe=True
        )
        try:
            with seeded(0), self.running():
                model, route = self._build_model(fit)
                call = format_call(model) + self._get_remark()
            if route is ClusterCountRoute.KEYWORDS:
                receives_n_clusters = self._honours_n_clusters(trial)
            else:
                receives_n_clusters = route is ClusterCountRoute.PARAMETER
        except (TypeError, ValueError) as error:
            # The method may have **kwargs and still reject n_clusters, so try again without it.
            if self.may_use_keywords and "n_clusters" in str(error):
                with suppress(TypeError, ValueError):
                    return replace(self, may_use_keywords=False).validate(trial)
            raise ValueError(f"{self.target}: {error}") from error
        if not gives_labels(model):
            raise ValueError(f"{self.target} has no fit_predict method")
        step = last_step(model)
        if isinstance(step, Function) and (key := self._detect_count_key(step, trial)):
            return self.with_count_key(key).validate(trial)
        external = ask_external(model)
        if external.warning:
            _log.warning("%s", external.warning)
        return replace(
            self,
            receives_n_clusters=receives_n_clusters and external.receives_n_clusters,
            call=call,
        )

    def _honours_n_clusters(self, trial: Trial) -> bool:
        """Return whether a probe fit finds the number of clusters passed through **kwargs."""
        found = trial(self, PROBE_COUNT)
        if isinstance(found, Failure) and found.refuses_count:
            raise TypeError(found.message)
        # A method that fails here may only need a larger problem, so leave it to the real fits.
        return isinstance(found, Failure) or found in (None, PROBE_COUNT)

    def _detect_count_key(self, step: Function, trial: Trial) -> str | None:
        """Return a function's second parameter, if probe fits show it sets the cluster count."""
        key = None if self.count_key else find_n_clusters_candidate(step.function)
        if key is None or self._is_given(key):
            return None
        candidate = self.with_count_key(key)
        if all(trial(candidate, k) == k for k in (PROBE_COUNT, PROBE_COUNT + 2)):
            return key
        return None

    def with_count_key(self, key: str) -> Self:
        """Return a copy of the method that passes the number of clusters as ``key``."""
        return replace(self, count_key=key)

    def copy_findings(self, checked: Method) -> Self:
        """Copy the probe findings from the same method, validated under other settings."""
        key = checked.count_key if isinstance(checked, UsersMethod) else None
        return self.with_count_key(key) if key else self

    def _is_given(self, key: str) -> bool:
        """Return whether the user has explicitly given a value for a parameter."""
        return key in self.params

    def _get_remark(self) -> str:
        """Return any text to append to the displayed call."""
        return ""

    def load(self, with_spectral_step: bool) -> None:
        """Import the method and start any external program, before a time limit applies."""
        ask_external(self.build_example()).start()
        if with_spectral_step:  # cluster a dummy matrix, to import and compile that step too
            parse_answer(np.ones((104, 104)), 104, 2, 0)

    def collect_fit_inputs(self, model: Any, modules: dict[str, str]) -> Inputs:
        """Return the files and packages loaded during a fit, under the main process's paths."""
        space = self.workspace
        for file in ask_external(model).loaded_files:
            space.note_file(file)
        inputs = dict(space.inputs)
        for name, file in modules.items():
            local_key = Input(Kind.FILE, str(getattr(space.modules.get(name), "__file__", ""))).key
            if local_key in inputs:
                inputs[Input(Kind.FILE, file).key] = inputs.pop(local_key)
        return inputs

    def _collect_user_code(
        self, targets: list[str], objects: Sequence[ObjectFingerprint] = ()
    ) -> Code:
        """Collect the method's inputs, including any spectral step and any external program."""
        model = self.build_example()
        external = ask_external(model)
        if external.call or isinstance(last_step(model), Function):  # either may return a matrix
            targets = [*targets, "rcur.spectral.step.spectral_clustering"]
        code = self._collect_code(targets, objects)
        code.inputs.update(external.inputs)
        return code
