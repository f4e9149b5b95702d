"""The warning of clusters that have almost no points."""

import numpy as np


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
    """Return a warning's text if a cluster is nearly empty, otherwise None.

    A cluster is nearly empty if it has at most 2 points, or at most a twentieth of the mean size.
    """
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
