"""RCUR with the settings that were first inferred from the paper's tables.

``recipe=paper`` is what the reproduction uses. The replica differs from that recipe in two
settings: N is 25, and a labeling with an empty cluster ranks below any other.
"""

import math

from numpy.typing import ArrayLike

from rcur.estimator import RCUR
from rcur.options import check_integer
from rcur.validation import Seed


class Replica(RCUR):
    """RCUR with the authors' two bugs. Parameters and attributes are as for ``rcur.RCUR``."""

    # RCUR's other parameters are fixed.
    rank_range = None
    replace = False
    threshold = None
    aggregate = "median_abs"
    authors_bugs = True
    allow_empty_clusters = False
    gap_tol = None
    n_jobs = None

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        sampler: str = "uniform",
        kappa: float = math.inf,
        ranks_per_cluster: tuple[int, int] | None = None,
        n_draws: int = 25,
        power: float = 4.5,
        cost: str = "cut_over_gap",
        random_state: Seed = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.sampler = sampler
        self.kappa = kappa
        self.ranks_per_cluster = ranks_per_cluster
        self.n_draws = n_draws
        self.power = power
        self.cost = cost
        self.random_state = random_state
        self.verbose = verbose

    def _fit(self, X: ArrayLike) -> None:
        check_integer("n_draws", self.n_draws, minimum=2)
        super()._fit(X)
