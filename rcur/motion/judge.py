"""The cost of a labeling of tracks, without the true labels."""

import math

import numpy as np

from rcur.motion.geometry import UNKNOWNS, Geometry
from rcur.motion.tracks import spans

# The weights of the terms, as chosen on the development sets. The ablation checks the choice.
WEIGHTS = {"affine cut": 1.0, "perspective cut": 1.0, "scatter": 3.0, "geometry": 2.0}
# The geometry term is the slowest, so it is computed only for the best few labelings by the other
# terms, and not for a labeling that is too far behind for the geometry term to change the choice.
_FINALISTS, _OUT_OF_REACH = 8, 3.0


class Judge:
    """Scores labelings. A good one cuts few edges of either graph, and has compact, rigid clusters.

    Each term is a logarithm, so that no unit and no level of noise favours one of them.
    """

    def __init__(
        self,
        tracks: np.ndarray,
        graphs: dict[str, np.ndarray],
        known: np.ndarray,
        geometry: Geometry,
    ) -> None:
        self._graphs, self._known, self._geometry = graphs, known, geometry
        # The affine graph relies on extrapolation beyond the tracks' ends. So its weight is the
        # probability that a frame lies within the spans of both of two tracks.
        self._trust = {"affine": spans(tracks).mean() ** 2, "perspective": 1.0}
        seen = ~np.isnan(tracks[:, :, 0])
        x, y = np.moveaxis(np.nan_to_num(tracks), 2, 0)
        weights = seen / np.maximum(seen.sum(axis=1, keepdims=True), 1)  # each track counts once
        self._moments = np.hstack([weights * m for m in (1, x, y, x * x, x * y, y * y)])

    def best(self, candidates: list[np.ndarray]) -> np.ndarray:
        """Return the labeling of least cost. Those with a cluster too small to fit rank last."""
        distinct = list({_canonical(labels): labels for labels in reversed(candidates)}.values())
        large = [labels for labels in distinct if np.bincount(labels).min() >= UNKNOWNS]
        costs = [(self._quick_cost(labels), labels) for labels in large or distinct]
        costs.sort(key=lambda pair: pair[0])
        finalists = [pair for pair in costs[:_FINALISTS] if pair[0] < costs[0][0] + _OUT_OF_REACH]
        if len(finalists) == 1:
            return finalists[0][1]
        weight = WEIGHTS["geometry"]
        return min(finalists, key=lambda pair: pair[0] + weight * self._geometry.misfit(pair[1]))[1]

    def _quick_cost(self, labels: np.ndarray) -> float:
        members = np.eye(labels.max() + 1, dtype=np.float32)[labels]
        cost = WEIGHTS["scatter"] * self.scatter(members)
        # A cut between tracks that were seldom seen together is small for no good reason.
        by_chance = _leaving(self._known, members) + 1e-9
        for name, W in self._graphs.items():
            cut = np.sum(_leaving(W, members) / by_chance * (1 - members.mean(axis=0)))
            cost += WEIGHTS[f"{name} cut"] * self._trust[name] * math.log(cut + 1e-6)
        return cost

    def scatter(self, members: np.ndarray) -> float:
        """Return the mean description length of a track's motion label and its image position.

        Each motion is a Gaussian blob in each frame. Marking off a compact object shortens
        the code; halving the background does not.
        """
        sums = (members.T @ self._moments).reshape(members.shape[1], 6, -1).transpose(1, 0, 2)
        mass = sums[0]
        x, y, xx, xy, yy = sums[1:] / (mass + 1e-30)
        # The floor keeps a few tracks from passing as a perfectly compact object.
        areas = (xx - x * x + 1e-3) * (yy - y * y + 1e-3) - (xy - x * y) ** 2
        shares = members.mean(axis=0)
        return float((mass * np.log(areas)).sum() / 2 / len(members) - shares @ np.log(shares))


def _leaving(A: np.ndarray, members: np.ndarray) -> np.ndarray:
    """Return the fraction of each cluster's edge weight that goes to other clusters."""
    links = (members.T @ A @ members).astype(np.float64)
    totals = links.sum(axis=1)
    np.fill_diagonal(links, 0)
    return links.sum(axis=1) / (totals + 1e-30)


def _canonical(labels: np.ndarray) -> bytes:
    """Return a key that is equal for labelings that differ only in their numbering."""
    firsts = np.unique(labels, return_index=True)[1]
    return firsts[labels].tobytes()
