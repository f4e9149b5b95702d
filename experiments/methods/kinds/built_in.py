"""One of the project's estimators, configured by a YAML file."""

from dataclasses import replace
from typing import Any, Self

from threadpoolctl import threadpool_limits

from ..estimator import FitSpec
from ..method import Code, Method, Trial
from ..targets import find_targets
from .from_file import build_from_file


class BuiltIn(Method):
    """All about it is known, so it is imported only when it is fitted."""

    is_built_in = True

    def build(self, n_clusters: int | str, seed: int) -> Any:
        """Return the estimator of one fit."""
        return build_from_file(self, FitSpec(n_clusters, seed)).model

    def inputs(self) -> Code:
        """Return the version of each of our modules that it imports."""
        return self._code([self.target, *find_targets(self.params)])

    def hashed_params(self) -> dict[str, Any]:
        """Return the parameters, which have their standard spellings already."""
        return self.params

    def checked(self, trial: Trial) -> Self:
        """Return the method, which is told the number of clusters unless its file fixes that."""
        return replace(self, is_told=not isinstance(self.params.get("n_clusters"), int))

    def try_out(self) -> None:
        """Raise if a setting is not valid. Our estimators check those in their fit."""
        try:
            with threadpool_limits(1):
                self.warm_up()
        except TypeError as error:
            raise ValueError(f"{self.target}: {error}") from error
