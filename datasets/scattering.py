"""Scattering features of images, the standard preprocessing for clustering MNIST."""

import math

import numpy as np
from PIL import Image

_SIDE, _SCALES, _N_COMPONENTS = 32, 3, 500
_BATCH_SIZE = 250


def scattering_features(X: np.ndarray, shape: tuple[int, ...] | None) -> np.ndarray:
    """Return the scattering features of images, reduced to 500 principal components.

    Each image is resized to 32 × 32, and each channel of the scattering transform is scaled to a
    peak of 1. Without ``shape`` the images must be square.
    """
    try:
        # kymatio.numpy also imports its 3-D transform, which fails with SciPy 1.17.
        from kymatio.scattering2d.frontend.numpy_frontend import ScatteringNumPy2D
    except ImportError as error:
        raise ValueError(
            'features=scattering needs Kymatio; in the checkout, run: pip install ".[scattering]"'
        ) from error
    side = math.isqrt(X.shape[1])
    if shape is None and (side**2 != X.shape[1] or side < 4):
        raise ValueError(
            f"features=scattering needs images; {X.shape[1]} pixels do not form a square. Give a "
            "folder of images, or an array of images × height × width"
        )
    scatter, batches = ScatteringNumPy2D(J=_SCALES, shape=(_SIDE, _SIDE)), []
    for start in range(0, len(X), _BATCH_SIZE):
        images = (
            X[start : start + _BATCH_SIZE].reshape(-1, *shape or (side, side)).astype(np.float32)
        )
        images = images.mean(axis=3) if images.ndim == 4 else images  # colour to grey
        resized = [
            Image.fromarray(image).resize((_SIDE, _SIDE), Image.Resampling.BILINEAR)
            for image in images
        ]
        channels = scatter(np.array(resized))
        peaks = np.abs(channels).max(axis=(2, 3), keepdims=True)
        batches.append((channels / np.where(peaks > 0, peaks, 1)).reshape(len(images), -1))
    F = np.concatenate(batches, dtype=np.float32)
    # PCA without centring, by the cheaper decomposition for the matrix's shape.
    if len(F) < F.shape[1]:
        left, values, _ = np.linalg.svd(F, full_matrices=False)
        return (left * values)[:, :_N_COMPONENTS]
    return F @ np.linalg.eigh(F.T @ F)[1][:, : -_N_COMPONENTS - 1 : -1]
