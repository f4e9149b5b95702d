"""Ten real data sets outside the paper: faces, objects, digits, genes, words, speech, spectra."""

import logging
from typing import Any

from ..download.digests import load_digests
from ..download.locate import Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem
from ..reading.files import File
from ..reading.formats import read_arrays

# For each set: the file, the names of the point and label arrays, and the image shape.
_SETS = {
    "BBCSport": ("BBCSport.mat", "data{1}", "truelabel{1}", None),
    "COIL20": ("COIL20.mat", "fea", "gnd", (32, 32)),
    "Isolet": ("Isolet.mat", "X", "Y", None),
    "lung": ("lung_small.mat", "X", "Y", None),
    "ORL": ("ORL_32x32.mat", "fea", "gnd", (32, 32)),
    "PIE": ("warpPIE10P.mat", "X", "Y", None),
    "USPS": ("usps_part.mat", "fea", "gnd", (16, 16)),
    "YaleB": ("YaleB_32x32.mat", "fea", "gnd", (32, 32)),
}
_SALINAS_FILES = "SalinasA_corrected.mat", "SalinasA_gt.mat"


def load_suite(data_dir: Location = None) -> list[Problem]:
    """Load one problem for each set of the suite, without preprocessing.

    BBCSport uses only the first view, and SalinasA only the labelled pixels. The digits come from
    scikit-learn.
    """
    import sklearn.datasets  # slow to import

    digests = load_digests("suite")
    files = {file.path.name: file for file in find_files(data_dir, digests.has_name, "suite")}
    if not files:
        raise DataNotFoundError(
            f"The suite was not found in {describe_roots(data_dir)}. Run `rcur fetch suite`, or "
            "point data_dir= or RCUR_DATA at its folder."
        )
    X, labels = sklearn.datasets.load_digits(return_X_y=True)
    problems = [Problem("digits", "digits", X, labels, image_shape=(8, 8))]
    for name, (file, points, truth, shape) in _SETS.items():
        if file in files:
            X, labels = _read_named_arrays(files[file], points, truth)
            X = X.T.toarray() if hasattr(X, "toarray") else X  # words are rows in the file
            altered = not digests.is_original(files[file])
            problems.append(
                Problem(name, name, X, labels.ravel(), image_shape=shape, altered=altered)
            )
    if set(_SALINAS_FILES) <= files.keys():
        [cube] = _read_named_arrays(files[_SALINAS_FILES[0]], "salinasA_corrected")
        [labels] = _read_named_arrays(files[_SALINAS_FILES[1]], "salinasA_gt")
        altered = not all(digests.is_original(files[name]) for name in _SALINAS_FILES)
        problems.append(
            Problem("SalinasA", "SalinasA", cube[labels > 0], labels[labels > 0], altered=altered)
        )
    if absent := sorted(digests.by_path.keys() - files.keys()):
        logging.getLogger(__name__).warning(
            "The suite is incomplete: it lacks %s. See `rcur fetch suite`.", ", ".join(absent)
        )
    return sorted(problems, key=lambda problem: problem.name.lower())


def _read_named_arrays(file: File, *names: str) -> list[Any]:
    found = read_arrays(file)
    if not set(names) <= found.keys():
        raise DataError(f"{file} must hold {' and '.join(names)}; it holds: {', '.join(found)}")
    return [found[name] for name in names]
