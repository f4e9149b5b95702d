"""Reading of the .mat files in which Yale B is commonly shared."""

import numpy as np

from ..problem import DataError
from ..reading.faces import IMAGE_SHAPES, face_matrix


def face_images(name: object, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Return the upright images in a .mat file's arrays, and their subjects, numbered from 1."""
    found = face_matrix(arrays)
    if found is None:
        raise DataError(
            f"{name} is not a known layout of Yale B: it holds {', '.join(arrays) or 'no arrays'}. "
            "Known: EYALEB_DATA with EYALEB_LABEL, fea with gnd, obj.X with obj.cids, "
            "faces with nfaces, and Y (pixels × images × subjects)."
        )
    X, subjects, _ = found
    if X.dtype.kind not in "iuf" or not np.isfinite(X).all():
        raise DataError(f"{name} has pixels that are not finite real numbers")
    if X.min() >= 0 and X.max() <= 255 and not (X % 1).any():
        X = X.astype(np.uint8)
    height, width = IMAGE_SHAPES.get(X.shape[1], (X.shape[1], 1))
    images = X.reshape(len(X), width, height).transpose(0, 2, 1)  # MATLAB is column-major
    return np.ascontiguousarray(images), subjects.astype(int) + (subjects.min() == 0)
