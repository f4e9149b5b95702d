"""Read tracks from a tracker's arrays, with either axis first, and find where they are unseen."""

import logging
import re
from typing import Any

import numpy as np

from rcur.tracks import frames_axis, unseen_constant

from ..problem import DataError
from .formats.base import ReadOptions
from .labels import find_item
from .points import Points

_OCCLUDED = re.compile(r"(?i)(.*[\W_])?(occ|occlu.*|invisible|hidden|unseen|missing|lost)")
_VISIBLE = re.compile(r"(?i)(.*[\W_])?(vis|visib.*|valids?|seen|status|found|tracked)")
_log = logging.getLogger(__name__)


def squeeze_batch(array: np.ndarray) -> np.ndarray:
    """Drop the axes of length 1 that a batch or OpenCV adds to an array of three axes."""
    return array.squeeze() if array.ndim > 3 and array.squeeze().ndim == 3 else array


def looks_like_tracks(item: Any) -> bool:
    """Return whether an array's last axis is (x, y), or (x, y, visibility)."""
    if not isinstance(item, np.ndarray) or item.dtype.kind not in "iuf":
        return False
    array = squeeze_batch(item)
    if array.ndim != 3 or min(array.shape[:2]) < 2 or array.shape[2] not in (2, 3):
        return False
    if array.shape[2] == 2:
        return True
    third = array[:, :, 2][~np.isnan(array[:, :, 2])]
    is_flag = np.isin(third, (0, 1, 2)).all() and not np.isin(array[:, :, :2], (0, 1, 2)).all()
    is_share = third.size and third.min() >= 0 and third.max() <= 1 < np.nanmax(array) / 10
    return bool(third.any() and (is_flag or is_share))


def is_mask_of(item: Any, tracks: np.ndarray) -> bool:
    """Return whether an array has one entry for each track and frame."""
    if not isinstance(item, np.ndarray) or item.dtype.kind not in "biuf":
        return False
    return sorted(item.squeeze().shape) == sorted(squeeze_batch(tracks).shape[:2])


def from_track_array(
    name: object, items: dict[str, Any], key: str, how: ReadOptions, count: int | None
) -> Points:
    """Return the tracks in the array ``key``, with NaN where they are unseen.

    ``count`` is the number of true labels, which may show which axis runs over the tracks.
    """
    array = squeeze_batch(items[key]).astype(np.float64)
    places = array[:, :, :2]
    masks = {k: v.squeeze() for k, v in items.items() if is_mask_of(v, array)}
    masks = {k: v if v.shape == places.shape[:2] else v.T for k, v in masks.items()}
    seen = visibility_from_masks(name, places, masks, how)
    if array.shape[2] == 3:
        seen &= _visibility_from_third_coordinate(name, array, how)
    places = mask_unseen_constant(np.where(seen[:, :, None], places, np.nan), how)
    if _frames_come_first(name, places, how, count):
        places = places.swapaxes(0, 1)
        _log.info("Reading %s as frames × tracks.", key)
    else:
        _log.info("Reading %s as tracks × frames.", key)
    return Points(places.reshape(len(places), -1), kind="motion")


def is_mask_name(title: str, how: ReadOptions) -> bool:
    """Return whether a column is a visibility mask, by the user's flags or else by its title."""
    if how.visible is None and how.occluded is None:
        return bool(_OCCLUDED.fullmatch(title) or _VISIBLE.fullmatch(title))
    return title in (how.visible, how.occluded)


def visibility_from_masks(
    name: object, places: np.ndarray, masks: dict[str, np.ndarray], how: ReadOptions
) -> np.ndarray:
    """Return where the tracks are seen, by the masks that the user or their own names identify."""
    meanings = {}
    for wanted, means_seen in ((how.visible, True), (how.occluded, False)):
        if wanted is not None and wanted != "none":
            if (found := find_item(masks, wanted)) is None:
                raise DataError(
                    f"{name} has no mask {wanted!r}; it has: {', '.join(masks) or 'none'}"
                )
            meanings[found] = means_seen
    if how.visible is None and how.occluded is None:
        for key, mask in masks.items():
            if _OCCLUDED.fullmatch(key) or _VISIBLE.fullmatch(key):
                meanings[key] = not _OCCLUDED.fullmatch(key)
            elif set(np.unique(mask)) == {0, 1}:
                meanings[key] = _marks_visible(name, places, mask != 0, key)
    seen = np.ones(places.shape[:2], bool)
    for key, means_seen in meanings.items():
        _log.info("Taking %s as where a track is %s.", key, "seen" if means_seen else "unseen")
        seen &= _binarise(masks[key]) == means_seen
    return seen


def _binarise(mask: np.ndarray) -> np.ndarray:
    """Convert a mask of booleans, probabilities or logits to booleans."""
    values = np.nan_to_num(mask.astype(float))
    return values > (0 if values.min() < 0 else 0.5)


def _marks_visible(name: object, places: np.ndarray, mask: np.ndarray, key: str) -> bool:
    """Return whether a mask with an unknown name marks the seen positions, not the unseen.

    The unseen positions are those that are all NaN or all equal. Raises DataError if neither side
    is.
    """
    for means_seen in (True, False):
        others = places[mask != means_seen]
        if np.isnan(others).all() or (others == others.flat[0]).all():
            return means_seen
    raise DataError(
        f"{name}: {key} may mark where the tracks are seen, or where they are not; give "
        f"--visible {key}, --occluded {key}, or --visible none"
    )


def _visibility_from_third_coordinate(
    name: object, array: np.ndarray, how: ReadOptions
) -> np.ndarray:
    third = np.nan_to_num(array[:, :, 2])
    if not np.isin(third, (0, 1, 2)).all() and how.layout != "tracks":
        raise DataError(
            f"{name} holds an array of {' × '.join(map(str, array.shape))}. Give --layout tracks "
            "if it is x, y and a confidence, which counts as seen above 0.5; or --layout rows"
        )
    if not (third > 0.5).all():
        _log.info("Taking the third coordinate as where a track is seen.")
    return third > 0.5


def mask_unseen_constant(places: np.ndarray, how: ReadOptions) -> np.ndarray:
    """Replace the position that stands for "unseen", such as (0, 0), by NaN."""
    if how.unseen is None:
        value = unseen_constant(places)
    else:
        try:
            value = None if how.unseen == "none" else float(how.unseen)
        except ValueError as error:
            raise DataError(
                f"--unseen {how.unseen} is not valid; give a number, or none"
            ) from error
    if value is None:
        return places
    marked = (places == value).all(axis=2, keepdims=True)
    _log.warning(
        "Taking (%g, %g) as unseen, in %d places (--unseen none keeps them).",
        value,
        value,
        marked.sum(),
    )
    return np.where(marked, np.nan, places)


def _frames_come_first(
    name: object, places: np.ndarray, how: ReadOptions, count: int | None
) -> bool:
    """Return whether the first axis runs over frames. Raises DataError if that is unclear."""
    if how.transpose is not None:
        return how.transpose
    first, second = places.shape[:2]
    if first != second and count in (first, second):
        return count == second
    if (axis := frames_axis(places)) is not None:
        return axis == 0
    if how.layout == "tracks":
        return False
    raise DataError(
        f"{name} holds {first} × {second} places, and their steps do not tell the frames. Give "
        f"--no-transpose for {first} tracks, --transpose for {second}, or --layout rows"
    )
