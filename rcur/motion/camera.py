"""Report whether a distant, affine camera explains the motions. This does not affect the labels."""

import numpy as np

_AFFINE_MISFIT = 0.004  # as a fraction of the tracks' squared displacement


def describe_camera(
    tracks: np.ndarray, completed: np.ndarray, labels: np.ndarray, dim: int
) -> tuple[str, float]:
    """Return "affine" or "perspective", and the relative residual of the motions' subspaces.

    The residual is a fraction of the tracks' squared displacement from their mean positions. The
    camera is affine if the residual is small once the estimated noise is subtracted.
    """
    places = completed.reshape(len(tracks), -1, 3)[:, :, :2].reshape(len(tracks), -1)
    seen = ~np.isnan(tracks).reshape(places.shape)
    missed = noise = 0.0
    for motion in np.unique(labels):
        part = places[labels == motion] - places[labels == motion].mean(axis=0)
        U, values, Vt = np.linalg.svd(part, full_matrices=False)
        rest = U[:, dim - 1 :] * values[dim - 1 :] @ Vt[dim - 1 :]
        missed += np.square(rest[seen[labels == motion]]).sum()
        if len(values) > 3 * dim:  # then most directions hold only noise
            noise += np.median(values[dim - 1 :]) ** 2 * len(values[dim - 1 :])
    travel = np.nansum(np.square(tracks - np.nanmean(tracks, axis=1, keepdims=True))) + 1e-30
    is_affine = missed - 2 * noise < _AFFINE_MISFIT * travel
    return "affine" if is_affine else "perspective", float(missed / travel)
