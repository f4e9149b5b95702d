"""Cropped Extended Yale B (Georghiades et al., 2001; Lee et al., 2005), in the paper's protocol."""

import logging
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate, combinations, pairwise

import numpy as np

from rcur.options import check_choice, check_integer

from ..download.cache import cached_images
from ..download.digests import load_digests
from ..download.locate import YALE_FILE, Location, data_roots, describe_roots, find_files
from ..features import reduce_images
from ..problem import DataError, DataNotFoundError, Problem, seeded_order
from ..reading.files import File
from ..reading.formats import read_arrays
from .yale_mat import face_images

SIZES = (2, 3, 5, 8, 10, 38)
FULL, SMALL = (192, 168), (48, 42)
_N_FIVE_SUBJECT_PROBLEMS = 500
# The number of good images, for the subjects that have fewer than 64.
_GOOD_IMAGE_COUNTS = {11: 60, 12: 59, 13: 60, 14: 63, 15: 62, 16: 63, 17: 63}
# The 18 images that the data set marks as .bad. Some copies have them without that mark.
_BAD_IMAGES = {
    f"yaleB{folder}_P00{light}.pgm"
    for folder, lights in {
        11: "A+050E-40 A+095E+00 A-050E-40 A-110E+15",
        12: "A+050E-40 A+095E+00 A-050E-40 A-110E+15 A-110E-20",
        13: "A+050E-40 A+095E+00 A-050E-40 A-110E+15",
        15: "A-035E+40",
        16: "A+095E+00 A-010E+00",
        17: "A-010E+00",
        18: "A-010E+00",
    }.items()
    for light in lights.split()
}
_MAT_FILE = re.compile(r"/[^/]*(yale|allfaces)[^/]*\.mat$", re.IGNORECASE)

_log = logging.getLogger(__name__)


def yale_files(data_dir: Location = None) -> list[File]:
    """Return the PGM images found in the data folders, except the images marked as bad."""
    files = find_files(data_dir, YALE_FILE.search, "yale")
    good = [file for file in files if file.path.name not in _BAD_IMAGES]
    if bad := len(files) - len(good):
        _log.warning("Yale B: leaving out %d images that the data set marks as bad.", bad)
    return good


def load_yaleb(
    data_dir: Location = None,
    *,
    subjects: int | Iterable[int] | None = None,
    size: str | None = None,
    groups: Sequence[int] = (10, 10, 10, 8),
) -> list[Problem]:
    """Load the paper's 1,219 problems, smallest first. The problems share one pixel array.

    Within subjects 1–10, 11–20, 21–30 and 31–38: all combinations of 2, 3, 8 and 10, and a
    fixed sample of 500 of those of 5. Then all 38. A group is the number of subjects.

    Parameters
    ----------
    data_dir : path, optional
        A folder, a zip or a .mat file. By default RCUR_DATA, then ./data.
    subjects : int or list of int, optional
        Which of the sizes 2, 3, 5, 8, 10 and 38 to keep.
    size : {"192x168", "48x42"}, optional
        By default, the size of the files.
    groups : sequence of int
        How many subjects each group has, in order, in place of the paper's groups.
    """
    if sum(check_integer("groups", count) for count in groups) != 38:
        raise ValueError(f"groups={list(groups)} is not valid; the sizes must add up to 38")
    wanted = SIZES if subjects is None else np.ravel(subjects).tolist()  # type: ignore[arg-type]
    sizes = sorted({check_choice("subjects", count, SIZES) for count in wanted})
    images, image_subjects, variant = _read_images(data_dir)
    if size is not None:
        is_full_size = check_choice("size", size, _SIZE_NAMES) == "192x168"
        images = _resize(images, FULL if is_full_size else SMALL)
    counts = np.bincount(image_subjects, minlength=39)
    if absent := [s for s in range(1, 39) if not counts[s]]:
        _log.warning(
            "Yale B is incomplete: found %d of its 38 subjects. Problems with the missing ones "
            "(%s) are left out.",
            38 - len(absent),
            ", ".join(map(str, absent)),
        )
    lost = sum(max(0, _GOOD_IMAGE_COUNTS.get(s, 64) - counts[s]) for s in range(1, 39) if counts[s])
    if lost:
        _log.warning("Yale B is incomplete: its subjects lack %d images.", lost)
        variant = ", ".join(filter(None, [variant, f"{lost} images missing"]))
    pool, shape = images.reshape(len(images), -1), (images.shape[1], images.shape[2])
    problems = []
    for count in sizes:
        for name, chosen in _choose_subject_sets(count, groups).items():
            if counts[list(chosen)].all():
                rows = np.flatnonzero(np.isin(image_subjects, chosen))
                labels = np.searchsorted(chosen, image_subjects[rows])
                problems.append(
                    Problem(
                        name,
                        str(count),
                        pool,
                        labels,
                        rows=rows,
                        image_shape=shape,
                        variant=variant,
                    )
                )
    return problems


_SIZE_NAMES = ("192x168", "48x42")


def problem_counts(groups: Sequence[int]) -> dict[str, int]:
    """Return the number of problems of each size, if the subjects form groups of these sizes."""
    return {str(size): len(_choose_subject_sets(size, groups)) for size in SIZES}


def _choose_subject_sets(count: int, groups: Sequence[int]) -> dict[str, tuple[int, ...]]:
    """Return the subjects of each problem with ``count`` subjects, by problem name."""
    if count == 38:
        return {"all38": tuple(range(1, 39))}
    named = {
        "s" + "-".join(f"{subject:02d}" for subject in chosen): chosen
        for first, end in pairwise(accumulate(groups, initial=1))
        for chosen in combinations(range(first, end), count)
    }
    kept = sorted(seeded_order(named)[:_N_FIVE_SUBJECT_PROBLEMS]) if count == 5 else named
    return {name: named[name] for name in kept}


def _read_images(data_dir: Location) -> tuple[np.ndarray, np.ndarray, str]:
    """Return the images, their subjects (1 to 38), and any deviation from the published data."""
    if files := yale_files(data_dir):
        folders = np.array([int(file.path.parent.name[-2:]) for file in files])
        images = cached_images(files)
        full = images.shape[1:] == FULL
        variant = _describe_changes(files) if full else "{}x{} images".format(*images.shape[1:])
        return images, folders - (folders > 14), variant  # there is no yaleB14
    # Without PGM files, look for a .mat file. A file that the user names can have any name.
    is_named = any(root.suffix.lower() == ".mat" for root in data_roots(data_dir))
    pattern = re.compile(r"(?i)\.mat$") if is_named else _MAT_FILE
    files = find_files(data_dir, pattern.search, "yale")
    if not files:
        raise DataNotFoundError(
            f"Yale B was not found in {describe_roots(data_dir)}. Run `rcur fetch yaleb`, or "
            "point data_dir= or RCUR_DATA at the CroppedYale folder, its zip or a .mat file."
        )
    file = max(files, key=lambda file: int(file.stamp.split(":")[0]))  # the largest file
    images, image_subjects = face_images(file, read_arrays(file))
    if image_subjects.max() == 39 and 14 not in image_subjects:
        image_subjects = image_subjects - (image_subjects > 14)
    if image_subjects.min() < 1 or image_subjects.max() > 38:
        raise DataError(
            f"{file} has subjects {image_subjects.min()} to {image_subjects.max()}; Yale B has 38"
        )
    _log.warning("Yale B: using %s, with images of %d×%d.", file, *images.shape[1:])
    return images, image_subjects, f"from {file.path.name}"


def _describe_changes(files: list[File]) -> str:
    """Describe how full-size images differ from the published ones, or return ""."""
    digests = load_digests("yaleb")
    other = [file for file in files if not digests.is_original(file)]
    if not other:
        return ""
    _log.warning("Yale B: %d images are not the published ones, such as %s.", len(other), other[0])
    added = sum(not digests.has_name(str(file)) for file in other)
    counts = {"altered": len(other) - added, "added": added}
    return ", ".join(f"{count} images {how}" for how, count in counts.items() if count)


def _resize(images: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    factor = images.shape[1] // shape[0]
    if images.shape[1:] != (shape[0] * factor, shape[1] * factor):
        raise DataError(
            "images of {}×{} cannot be reduced to {}×{}".format(*images.shape[1:], *shape)
        )
    return images if factor == 1 else reduce_images(images, factor)
