"""What all of our clustering estimators share."""

import warnings
from abc import ABC, abstractmethod
from contextlib import nullcontext
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags

from rcur.progress import shown


class NearEmptyClusterWarning(UserWarning):
    """A cluster has almost no points, so the method probably cut off outliers.

    Examples
    --------
    To silence it where small clusters are expected:

    >>> import warnings
    >>> from rcur import NearEmptyClusterWarning
    >>> warnings.simplefilter("ignore", NearEmptyClusterWarning)
    """


def near_empty_message(labels: np.ndarray) -> str | None:
    """What to tell the user if a cluster has at most 2 points, or a twentieth of the mean size."""
    sizes = np.unique(labels[labels != -1], return_counts=True)[1]  # -1 marks outliers
    small = sizes[sizes <= max(2, sizes.mean() / 20)]
    if not len(small) or sizes.mean() < 8:  # then all the clusters are small
        return None
    return (
        f"{len(small)} of the {len(sizes)} clusters are nearly empty (sizes "
        f"{', '.join(map(str, small[:8]))}). They may be outliers, while real clusters were "
        "merged. Try removing those points, fewer clusters, or another method or subspace "
        "dimension."
    )


class Clusterer(ClusterMixin, BaseEstimator, ABC):
    """Fits with a progress bar if ``verbose`` is set, and warns of near-empty clusters."""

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
        with shown(type(self).__name__) if self.verbose else nullcontext():
            self._fit(X)
        if (message := near_empty_message(self.labels_)) and not self._keeps_small_clusters():
            warnings.warn(message, NearEmptyClusterWarning, stacklevel=2)
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
