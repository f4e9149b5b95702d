"""An array of three axes: a stack of images, or a hyperspectral cube."""

import logging
import math

import numpy as np

from rcur.tracks import frames_axis

from ..problem import DataError
from .points import Points

LAYOUTS = ("rows", "cube", "tracks")
_NO_DATA_MARKS = (-999, -9999, -32767, -32768)
_log = logging.getLogger(__name__)


def from_cube(
    name: object, cube: np.ndarray, labels: np.ndarray | None, bands_first: bool
) -> Points:
    """A point for each pixel, row by row. Label 0 is not scored."""
    if cube.ndim != 3:
        raise DataError(f"{name}: --layout cube needs height × width × bands, not {cube.shape}")
    if labels is not None and labels.ndim == 2:
        bands_first = labels.shape == cube.shape[1:] != cube.shape[:2] or (
            bands_first and labels.shape == cube.shape[1:]
        )
    cube = np.moveaxis(cube, 0, 2) if bands_first else cube
    height, width, bands = cube.shape
    if labels is not None and labels.shape not in ((height, width), (height * width,)):
        raise DataError(f"{name} has {height} × {width} pixels, but its labels are {labels.shape}")
    flat = None if labels is None else labels.ravel()
    is_map = labels is not None and labels.ndim == 2
    points = Points(
        cube.reshape(-1, bands), None, flat, map_shape=(height, width), zero_is_unlabelled=is_map
    )
    if (empty := _no_data(points.X)).any():
        value = points.X[empty][0, 0]
        _log.warning(
            "%d pixels are %g in every band, which is taken as no data.", empty.sum(), value
        )
        return points.keeping(~empty)
    return points


def _no_data(pixels: np.ndarray) -> np.ndarray:
    """The pixels that hold one value such as −9999, further from the rest than those spread."""
    if pixels.dtype.kind in "iuf" and pixels.shape[1] > 1:
        for value in (np.fmin.reduce(pixels, None), np.fmax.reduce(pixels, None)):
            empty = (pixels == value).all(axis=1)
            if empty.any() and not empty.all() and value != 0:
                rest = pixels[~empty]
                low, high = float(np.fmin.reduce(rest, None)), float(np.fmax.reduce(rest, None))
                is_usual_mark = float(value) in _NO_DATA_MARKS and not low <= value <= high
                if is_usual_mark or max(low - float(value), float(value) - high) > high - low > 0:
                    return empty
    return np.zeros(len(pixels), bool)


def guess_layout(name: object, X: np.ndarray, labels: np.ndarray | None, column_major: bool) -> str:
    """What the labels or the array's own shape show it to be. It stops where they do not."""
    if labels is not None and labels.ndim == 2:
        return "cube"
    if labels is not None and len(labels) in (len(X), X.shape[2]):
        return "rows"
    if labels is not None and len(labels) == X.shape[0] * X.shape[1]:
        return "cube"
    if len(X) == 2 and min(X.shape[1:]) > 3 and frames_axis(np.moveaxis(X, 0, -1).real) is not None:
        return "tracks"  # with x and y first, as MATLAB users have them
    # In a cube the bands repeat one another more than rows or columns of pixels do.
    if min(X.shape[:2]) < 4 or X.shape[1] == X.shape[2] != X.shape[0]:
        return "rows"
    if not column_major and _spread(X, 2) > 0.7 * min(_spread(X, 0), _spread(X, 1)):
        return "rows"
    raise DataError(
        f"{name} holds an array of {' × '.join(map(str, X.shape))}. Give --layout cube if it is "
        f"a picture with {X.shape[2]} bands, --layout rows for {len(X)} points, or --transpose "
        f"for {X.shape[2]} points"
    )


def _spread(X: np.ndarray, axis: int) -> float:
    """The effective number of independent slices along an axis, as a share of all of them."""
    sample = X[tuple(slice(None, None, math.ceil(side / 64)) for side in X.shape)]
    slices = np.nan_to_num(
        np.moveaxis(sample, axis, 0).reshape(sample.shape[axis], -1).real, posinf=0, neginf=0
    )
    values = np.linalg.svd(slices - slices.mean(), compute_uv=False)
    return float(values.sum() ** 2 / (np.square(values).sum() or 1) / len(slices))
