"""AdelaideRMF: pairs of photographs of moving objects, with many wrong matches."""

import logging

import numpy as np

from ..download.digests import load_digests
from ..download.locate import Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem
from ..reading.files import File
from ..reading.formats import read_arrays

_WRONG_MATCH = 0


def load_adelaide(data_dir: Location = None) -> list[Problem]:
    """Load the 19 image pairs of the fundamental-matrix set, grouped by number of motions.

    A point is a match (x, y, 1, x′, y′, 1). The wrong matches are scored as one more class.
    """
    digests = load_digests("adelaide")
    files = find_files(data_dir, digests.has_name, "adelaide")
    if not files:
        raise DataNotFoundError(
            f"AdelaideRMF was not found in {describe_roots(data_dir)}. Run `rcur fetch adelaide`, "
            "or point data_dir= or RCUR_DATA at its folder or zip."
        )
    if len(files) < len(digests.by_path):
        logging.getLogger(__name__).warning(
            "AdelaideRMF is incomplete: found %d of its %d pairs.", len(files), len(digests.by_path)
        )
    return [_read_pair(file, altered=not digests.is_original(file)) for file in files]


def _read_pair(file: File, altered: bool) -> Problem:
    arrays = read_arrays(file)
    if "label" not in arrays or np.shape(arrays.get("data", ())) != (6, arrays["label"].size):
        raise DataError(f"{file} lacks data (6 × matches) or label (one for each match)")
    X, labels = np.array(arrays["data"].T, np.float64, order="C"), arrays["label"].ravel()
    motions = len(set(labels.tolist()) - {_WRONG_MATCH})
    return Problem(
        file.path.stem, str(motions), X, labels, outlier_label=_WRONG_MATCH, altered=altered
    )
