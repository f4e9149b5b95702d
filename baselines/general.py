"""Two general-purpose clustering pipelines from other libraries: UMAP with k-means, and Leiden.

They need ``pip install "rcur[peers]"``. igraph is under the GPL, so it is never required.
"""

import random
import warnings
from importlib import import_module
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.neighbors import kneighbors_graph

from rcur.base import Clusterer
from rcur.options import check_integer
from rcur.validation import Seed, check_n_clusters, check_points, entropy

_SEARCH_STEPS = 12
_RESOLUTIONS = (1e-3, 1e2)


def _library(name: str) -> ModuleType:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ImportWarning)
            return import_module(name)
    except ImportError:
        raise ImportError(f'this method needs {name}; run pip install "rcur[peers]"') from None


class UMAPKMeans(Clusterer):
    """k-means on a UMAP embedding (McInnes, Healy and Melville, 2018).

    Parameters
    ----------
    n_clusters : int, default=2
    n_neighbors : int, default=15
    n_components : int, default=10
        The embedding's dimension. The default, with ``min_dist=0``, follows the advice of UMAP's
        manual for clustering.
    random_state : int, RandomState, Generator or None, default=0
    verbose : bool, default=False

    Attributes
    ----------
    labels_, embedding_
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_neighbors: int = 15,
        n_components: int = 10,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.n_components = n_components
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        points, seed = check_points(self, X), entropy(self.random_state) % 2**31
        count = check_n_clusters(self.n_clusters, len(points))
        embedder = _library("umap").UMAP(
            n_neighbors=min(check_integer("n_neighbors", self.n_neighbors, 2), len(points) - 1),
            n_components=min(check_integer("n_components", self.n_components), len(points) - 2),
            min_dist=0.0,
            random_state=seed,
            n_jobs=1,
        )
        with warnings.catch_warnings():  # UMAP would announce a coming default at every fit
            warnings.filterwarnings("ignore", "compatibility_layout", FutureWarning)
            self.embedding_ = embedder.fit_transform(points)
        self.labels_ = KMeans(count, n_init=10, random_state=seed).fit_predict(self.embedding_)


class Leiden(Clusterer):
    """Communities (Traag, Waltman and van Eck, 2019) of a graph of nearest neighbours.

    Leiden takes a resolution rather than a number of clusters. The resolution is found by
    bisection, and the partition whose number of clusters is nearest ``n_clusters`` is kept.

    Parameters
    ----------
    n_clusters : int, default=2
    n_neighbors : int, default=15
    n_components : int, default=50
        Principal components in which neighbours are found. Both defaults are Scanpy's.
    random_state : int, RandomState, Generator or None, default=0
    verbose : bool, default=False

    Attributes
    ----------
    labels_, resolution_
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        n_neighbors: int = 15,
        n_components: int = 50,
        random_state: Seed = 0,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_neighbors = n_neighbors
        self.n_components = n_components
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        points, seed = check_points(self, X), entropy(self.random_state) % 2**31
        count, igraph = check_n_clusters(self.n_clusters, len(points)), _library("igraph")
        if check_integer("n_components", self.n_components) < min(points.shape):
            points = PCA(self.n_components, random_state=seed).fit_transform(points)
        near = kneighbors_graph(
            points, min(check_integer("n_neighbors", self.n_neighbors), len(points) - 1)
        )
        edges = np.column_stack(near.nonzero()).tolist()  # mutual neighbours are linked twice
        graph, (low, high), tried = igraph.Graph(len(points), edges), _RESOLUTIONS, []
        igraph.set_random_number_generator(random.Random(seed))
        try:
            for _ in range(_SEARCH_STEPS):
                resolution = (low * high) ** 0.5
                parts = graph.community_leiden("modularity", resolution=resolution)
                tried.append((abs(len(parts) - count), resolution, parts.membership))
                if len(parts) == count:
                    break
                low, high = (resolution, high) if len(parts) < count else (low, resolution)
        finally:
            igraph.set_random_number_generator(random)
        _, self.resolution_, labels = min(tried, key=lambda trial: trial[0])
        self.labels_ = np.array(labels)
