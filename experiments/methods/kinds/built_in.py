"""One of the project's estimators, configured by a YAML file."""

from dataclasses import replace
from typing import Any, Self

from threadpoolctl import threadpool_limits

from ..estimator import FitSpec
from ..method import Code, Method, Trial
from ..targets import find_targets
from .from_file import build_from_file


class BuiltIn(Method):
    """A built-in estimator. It needs no inspection, and so is not imported until a fit."""

    is_built_in = True

    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Build a new estimator for one fit."""
        return build_from_file(self, FitSpec(n_clusters, seed)).model

    def inputs(self) -> Code:
        """Return the version of each rcur module that the estimator imports."""
        return self._collect_code([self.target, *find_targets(self.params)])

    def hashed_params(self) -> dict[str, Any]:
        """Return the parameters unchanged, since they are already in canonical form."""
        return self.params

    def validate(self, trial: Trial) -> Self:
        """Return the method, marked with whether it receives the number of clusters.

        It does, unless its YAML file fixes ``n_clusters``.
        """
        return replace(self, receives_n_clusters=not isinstance(self.params.get("n_clusters"), int))

    def validate_settings(self) -> None:
        """Run a small fit, since built-in estimators validate their settings in ``fit``."""
        try:
            with threadpool_limits(1):
                self.warm_up()
        except TypeError as error:
            raise ValueError(f"{self.target}: {error}") from error
