"""Outlier tracks: kept out of the graphs, and afterwards assigned to a motion or rejected."""

import numpy as np

from rcur.motion.neighbourhoods import motion_misfits, strangeness

# A track is an outlier if its misfit exceeds this multiple of the typical one. Inliers' misfits
# have a long tail, and wrong matches lie far beyond it.
BAD = 7.0
_ROUNDS = 3


def trusted(tracks: np.ndarray) -> np.ndarray:
    """Return a mask of the tracks that their neighbours predict well."""
    return strangeness(tracks) <= BAD


def best_motions(tracks: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each track's best motion (-1 if unknown), and a mask of the tracks that fit none.

    ``labels`` has -1 for the suspected outliers. These are tested again, against each motion's own
    median misfit, since a bending object fits worse than a wall. A track that passes becomes a
    neighbour for the remaining ones.
    """
    members, best = labels.copy(), labels.copy()
    misfits = motion_misfits(tracks, members, np.ones(len(tracks), bool))
    for _ in range(_ROUNDS):
        open_rows = (members < 0) & ~np.isnan(misfits[:, 0])
        best[open_rows] = misfits[open_rows].argmin(axis=1)
        is_bad = _ratios(misfits, members, best) > BAD
        if not (passed := open_rows & ~is_bad).any():
            break
        members[passed] = best[passed]
        misfits[members < 0] = motion_misfits(tracks, members, members < 0)[members < 0]
    return best, is_bad


def _ratios(misfits: np.ndarray, members: np.ndarray, best: np.ndarray) -> np.ndarray:
    """Each track's misfit to its best motion, over that motion's median. NaN counts as 0."""
    at_home = misfits[np.arange(len(best)), best]
    medians = np.ones(misfits.shape[1])
    for motion in range(len(medians)):
        if len(known := at_home[(members == motion) & ~np.isnan(at_home)]):
            medians[motion] = np.median(known)
    return np.nan_to_num(at_home / medians[best])
