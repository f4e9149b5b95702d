"""What a user's methods share, whether a YAML file or a program gives them."""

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
    """A method that runs in a workspace, which notes all that it loads."""

    may_use_keywords: bool = True  # whether its ** keywords bear the number of clusters
    count_key: str | None = None  # an argument that a trial has shown to be that number

    @property
    @abstractmethod
    def workspace(self) -> Workspace:
        """The modules that the method runs with."""

    @abstractmethod
    def _built(self, fit: FitSpec) -> BuiltModel:
        """Return the model of one fit, and how it gets the number of clusters."""

    @abstractmethod
    def _generators(self) -> list[Any]:
        """Return the random generators that its code holds between fits."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """Build and fit it within this, which afterwards puts its generators back."""
        if self.workspace.is_entered:
            yield
            return
        with self.workspace.entered(), restoring_generators(self._generators()):
            yield

    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Return the model of one fit."""
        with self.running():
            return self._built(self._for_fit(n_clusters, seed, is_trial=False)).model

    def example(self) -> Any:
        """Return a model that is only to be looked at."""
        with seeded(0), self.running():
            return self._built(self._for_fit(PROBE_COUNT, 0, is_trial=True)).model

    def _for_fit(self, n_clusters: int | str, seed: int, is_trial: bool) -> FitSpec:
        return FitSpec(n_clusters, seed, (), self.may_use_keywords, self.count_key, is_trial)

    def check_counts(self, counts: Collection[int]) -> None:
        """Raise if it cannot get these numbers of clusters without losing something."""
        for count in sorted(counts)[:2]:  # one that is bound to a number fails with any other
            try:
                with seeded(0):
                    self.build(count, 0)
            except WouldLoseError as error:
                raise ValueError(f"{self.name}: {error}") from error
            except Exception:  # its fits will fail, and show why
                return

    def checked(self, trial: Trial) -> Self:
        """Return the method with all that a look and a trial show. Raises if it cannot be built."""
        fit = self._for_fit(NamedInt(PROBE_COUNT, "n_clusters"), NamedInt(0, "seed"), is_trial=True)
        try:
            with seeded(0), self.running():
                model, route = self._built(fit)
                call = format_call(model) + self._remark()
            is_told = route is ClusterCountRoute.PARAMETER or (
                route is ClusterCountRoute.KEYWORDS and self._heeds(trial)
            )
        except (TypeError, ValueError) as error:
            if self.may_use_keywords and "n_clusters" in str(error):
                with suppress(TypeError, ValueError):
                    return replace(self, may_use_keywords=False).checked(trial)
            raise ValueError(f"{self.target}: {error}") from error
        if not gives_labels(model):
            raise ValueError(f"{self.target} has no fit_predict method")
        step = last_step(model)
        if isinstance(step, Function) and (key := self._count_in(step, trial)):
            return self.with_count_in(key).checked(trial)
        external = ask_external(model)
        if external.warning:
            _log.warning("%s", external.warning)
        return replace(self, is_told=is_told and external.receives_n_clusters, call=call)

    def _heeds(self, trial: Trial) -> bool:
        """Return whether it finds as many clusters as its ** keywords ask for."""
        found = trial(self, PROBE_COUNT)
        if isinstance(found, Failure) and found.refuses_count:
            raise TypeError(found.message)
        # One that fails may need a larger problem, and then its fits will show what it does.
        return isinstance(found, Failure) or found in (None, PROBE_COUNT)

    def _count_in(self, step: Function, trial: Trial) -> str | None:
        """Return a function's second argument, if in trials it sets the number of clusters."""
        key = None if self.count_key else find_n_clusters_candidate(step.function)
        if key is None or self._is_given(key):
            return None
        told = self.with_count_in(key)
        return key if all(trial(told, k) == k for k in (PROBE_COUNT, PROBE_COUNT + 2)) else None

    def with_count_in(self, key: str) -> Self:
        """Return the method with the number of clusters in this argument."""
        return replace(self, count_key=key)

    def like(self, checked: Method) -> Self:
        """Return the method with what trials have shown of it under other settings."""
        key = checked.count_key if isinstance(checked, UsersMethod) else None
        return self.with_count_in(key) if key else self

    def _is_given(self, key: str) -> bool:
        return key in self.params

    def _remark(self) -> str:
        return ""

    def load(self, with_spectral_step: bool) -> None:
        """Import the method, and start what it runs in, so that no time limit covers that."""
        ask_external(self.example()).start()
        if with_spectral_step:
            parse_answer(np.ones((104, 104)), 104, 2, 0)

    def loaded(self, model: Any, modules: dict[str, str]) -> Inputs:
        """Return the inputs that a fit has shown, with the modules where the run has them."""
        space = self.workspace
        for file in ask_external(model).loaded_files:
            space.note_file(file)
        inputs = dict(space.inputs)
        for name, file in modules.items():
            here = Input(Kind.FILE, str(getattr(space.modules.get(name), "__file__", ""))).key
            if here in inputs:
                inputs[Input(Kind.FILE, file).key] = inputs.pop(here)
        return inputs

    def _users_code(self, targets: list[str], objects: Sequence[ObjectFingerprint] = ()) -> Code:
        model = self.example()
        external = ask_external(model)
        if external.call or isinstance(last_step(model), Function):  # either may return a matrix
            targets = [*targets, "rcur.spectral.step.spectral_clustering"]
        code = self._code(targets, objects)
        code.inputs.update(external.inputs)
        return code
