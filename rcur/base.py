"""The base class of RCUR's clustering estimators."""

import warnings
from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags

from rcur.near_empty import NearEmptyClusterWarning, near_empty_message
from rcur.progress import shown


class Clusterer(ClusterMixin, BaseEstimator, ABC):
    """Base clusterer. Shows a progress bar if ``verbose``, and warns of near-empty clusters."""

    labels_: np.ndarray
    verbose: bool = False

    @abstractmethod
    def _fit(self, X: ArrayLike) -> None:
        """Check the parameters, and set ``labels_`` and the other attributes."""

    def _keeps_small_clusters(self) -> bool:
        """Whether the fit has kept a small cluster on purpose."""
        return False

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Cluster the rows of X, which may be sparse. ``y`` is ignored."""
        # Arithmetic in a small integer type, such as that of a .mat file's labels, overflows.
        # So NumPy integer parameters become Python integers for the duration of the fit.
        given = {key: value for key, value in vars(self).items() if isinstance(value, np.integer)}
        self.__dict__.update({key: int(value) for key, value in given.items()})
        try:
            with shown(type(self).__name__) if self.verbose else nullcontext():
                self._fit(X)
        finally:
            self.__dict__.update({key: value for key, value in given.items() if key[-1] != "_"})
        if (message := near_empty_message(self.labels_)) and not self._keeps_small_clusters():
            warnings.warn(message, NearEmptyClusterWarning, stacklevel=2)
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
