"""Recognise the MATLAB variables in which face data sets are commonly shared."""

import numpy as np

# The name of the pixels, the name of their labels, and whether each image is a column.
_FORMS = (
    ("EYALEB_DATA", "EYALEB_LABEL", True),
    ("obj.X", "obj.cids", True),
    ("fea", "gnd", False),
)
IMAGE_SHAPES = {32256: (192, 168), 8064: (96, 84), 2016: (48, 42), 1024: (32, 32), 4096: (64, 64)}


def face_matrix(arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, str] | None:
    """Return the images as rows, their subjects and the array's name, or None if none is known."""
    for pixels, labels, columns in _FORMS:
        if pixels in arrays and labels in arrays:
            X = arrays[pixels].T if columns else arrays[pixels]
            subjects = arrays[labels].ravel()
            if X.ndim == 2 and subjects.size in X.shape:
                images = X if X.shape[0] == subjects.size else X.T
                return images, subjects, pixels
    if "faces" in arrays and "nfaces" in arrays:
        X, counts = arrays["faces"].T, arrays["nfaces"].ravel().astype(int)
        if X.ndim == 2 and counts.min() >= 0 and counts.sum() == len(X):
            return X, np.repeat(np.arange(len(counts)), counts), "faces"
    if "Y" in arrays and len(arrays["Y"].shape) == 3 and len(arrays["Y"]) in IMAGE_SHAPES:
        size, each, count = arrays["Y"].shape
        return arrays["Y"].T.reshape(-1, size), np.repeat(np.arange(count), each), "Y"
    return None
