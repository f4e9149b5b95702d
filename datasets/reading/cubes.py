"""Interpret an array with three axes as a stack of images or as a hyperspectral cube."""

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
    """Return a point for each pixel, row by row. Label 0 in a map of labels is not scored."""
    if cube.ndim != 3:
        raise DataError(f"{name}: --layout cube needs height × width × bands, not {cube.shape}")
    if labels is not None and labels.ndim == 2:
        # The map's shape shows where the bands are, unless it fits both ways.
        fits_last_axes = labels.shape == cube.shape[1:]
        fits_first_axes = labels.shape == cube.shape[:2]
        bands_first = fits_last_axes and (bands_first or not fits_first_axes)
    cube = np.moveaxis(cube, 0, 2) if bands_first else cube
    height, width, bands = cube.shape
    if labels is not None and labels.shape not in ((height, width), (height * width,)):
        raise DataError(f"{name} has {height} × {width} pixels, but its labels are {labels.shape}")
    flat = None if labels is None else labels.ravel()
    is_map = labels is not None and labels.ndim == 2
    points = Points(
        cube.reshape(-1, bands), None, flat, map_shape=(height, width), zero_is_unlabelled=is_map
    )
    empty = _find_no_data(points.X)
    if empty.any():
        value = points.X[empty][0, 0]
        _log.warning(
            "%d pixels are %g in every band, which is taken as no data.", empty.sum(), value
        )
        return points.keeping(~empty)
    return points


def _find_no_data(pixels: np.ndarray) -> np.ndarray:
    """Return a mask of the pixels with one outlying value, such as −9999, in every band."""
    none = np.zeros(len(pixels), bool)
    if pixels.dtype.kind not in "iuf" or pixels.shape[1] < 2:
        return none
    for value in (np.fmin.reduce(pixels, None), np.fmax.reduce(pixels, None)):
        empty = (pixels == value).all(axis=1)
        if not empty.any() or empty.all() or value == 0:
            continue
        rest = pixels[~empty]
        low, high = float(np.fmin.reduce(rest, None)), float(np.fmax.reduce(rest, None))
        is_usual_mark = float(value) in _NO_DATA_MARKS and not low <= value <= high
        distance = max(low - float(value), float(value) - high)
        if is_usual_mark or distance > high - low > 0:
            return empty
    return none


def guess_layout(name: object, X: np.ndarray, labels: np.ndarray | None, column_major: bool) -> str:
    """Return "rows", "cube" or "tracks", from the labels or the array. Raises if it is unclear."""
    if labels is not None and labels.ndim == 2:
        return "cube"
    if labels is not None and len(labels) in (len(X), X.shape[2]):
        return "rows"
    if labels is not None and len(labels) == X.shape[0] * X.shape[1]:
        return "cube"
    if len(X) == 2 and min(X.shape[1:]) > 3 and frames_axis(np.moveaxis(X, 0, -1).real) is not None:
        return "tracks"  # with x and y first, as MATLAB users have them
    if min(X.shape[:2]) < 4 or X.shape[1] == X.shape[2] != X.shape[0]:
        return "rows"
    # A cube's bands are more correlated than its rows or columns of pixels.
    if not column_major and _relative_rank(X, 2) > 0.7 * min(
        _relative_rank(X, 0), _relative_rank(X, 1)
    ):
        return "rows"
    raise DataError(
        f"{name} holds an array of {' × '.join(map(str, X.shape))}. Give --layout cube if it is "
        f"a picture with {X.shape[2]} bands, --layout rows for {len(X)} points, or --transpose "
        f"for {X.shape[2]} points"
    )


def _relative_rank(X: np.ndarray, axis: int) -> float:
    """Return the effective rank of the slices along an axis, divided by their number."""
    sample = X[tuple(slice(None, None, math.ceil(side / 64)) for side in X.shape)]
    slices = np.nan_to_num(
        np.moveaxis(sample, axis, 0).reshape(sample.shape[axis], -1).real, posinf=0, neginf=0
    )
    values = np.linalg.svd(slices - slices.mean(), compute_uv=False)
    return float(values.sum() ** 2 / (np.square(values).sum() or 1) / len(slices))
