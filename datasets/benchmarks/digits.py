"""Handwritten digits: MNIST (LeCun et al.), and the small set that comes with scikit-learn."""

import io
import re
from itertools import combinations

import numpy as np

from rcur.options import check_integer

from ..download.locate import Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem, seeded_order
from ..reading.files import File
from ..reading.formats import read_arrays

_IDX = re.compile(r"/(train|t10k)-(images|labels)[-.]idx[13]-ubyte(\.gz)?$")
_CSV = re.compile(r"/[^/]*mnist[^/]*\.csv(\.gz)?$", re.IGNORECASE)


def load_digits(per_digit: int = 100) -> list[Problem]:
    """Load scikit-learn's 8×8 digits (Alpaydin and Kaynak), with ``load_mnist``'s protocol."""
    import sklearn.datasets  # slow to import

    X, digits = sklearn.datasets.load_digits(return_X_y=True)
    return _make_problems(X.astype(np.uint8), digits, (8, 8), per_digit)


def load_mnist(data_dir: Location = None, per_digit: int = 100) -> list[Problem]:
    """Load MNIST problems from IDX files, or from a CSV of 784 pixels and a label per row.

    The paper gives no protocol. Ours takes the first ``per_digit`` images of each digit, as
    raw pixels: all 45 pairs of digits, a fixed sample of 20 combinations of 3 and of 5, and
    all 10. A group is the number of digits.
    """
    return _make_problems(*read_mnist(data_dir), (28, 28), per_digit)


def read_mnist(data_dir: Location = None) -> tuple[np.ndarray, np.ndarray]:
    """Return all MNIST images, as rows of 784 bytes, and their digits."""
    files = find_files(data_dir, _is_mnist, "mnist")
    # The files of `rcur fetch mnist_test` come last, so that fetching them changes no problem.
    other_files = [file for file in files if file.path.parent.name != "mnist-test"]
    if found := read_idx_part(other_files, "train") or read_idx_part(other_files, "t10k"):
        return found
    if tables := find_files(data_dir, _CSV.search, "mnist"):
        return _read_csv(tables[0])
    if found := read_idx_part(files, "t10k"):
        return found
    raise DataNotFoundError(
        f"MNIST was not found in {describe_roots(data_dir)}. Put train-images-idx3-ubyte and "
        "train-labels-idx1-ubyte there, or a mnist*.csv with 784 pixels and a label in each row."
    )


def load_mnist_test(data_dir: Location = None) -> list[Problem]:
    """Load MNIST's 10,000 test images as one problem."""
    files = find_files(data_dir, _is_mnist, "mnist")
    if not (found := read_idx_part(files, "t10k")):
        raise DataNotFoundError(
            f"MNIST's test images were not found in {describe_roots(data_dir)}. Run "
            "`rcur fetch mnist_test`, or point data_dir= at their folder."
        )
    return [Problem("t10k", "10", *found, image_shape=(28, 28))]


def _is_mnist(path: str) -> bool:
    """Return True for an MNIST IDX file, but not for a Fashion-MNIST file of the same name."""
    return bool(_IDX.search(path)) and "fashion" not in path.lower().split("/")[-2]


def read_idx_part(files: list[File], part: str) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the images and labels of "train" or "t10k", or None if either file is missing."""
    images, labels = (
        [file for file in files if file.path.name.startswith(f"{part}-{kind}")]
        for kind in ("images", "labels")
    )
    if not (images and labels):
        return None
    X, digits = _read_idx(images[0]), _read_idx(labels[0])
    if X.shape != (digits.size, 28, 28):
        raise DataError(f"{images[0]} has shape {X.shape}, for {digits.size} labels")
    return X.reshape(-1, 784), digits


def _read_idx(file: File) -> np.ndarray:
    if "array" not in (found := read_arrays(file)):
        raise DataError(f"{file} is cut off, or is not an IDX file of bytes")
    return found["array"]


def _read_csv(file: File) -> tuple[np.ndarray, np.ndarray]:
    import pandas as pd

    content = file.read()
    try:
        header = 0 if content[:1].isalpha() else None
        table = pd.read_csv(io.BytesIO(content), header=header, dtype=np.int16).to_numpy()
    except ValueError as error:
        raise DataError(f"{file} is cut off, or is not a table of pixels ({error})") from error
    if table.shape[1] != 785 or table.min() < 0 or table.max() > 255:
        raise DataError(f"{file} must have 785 columns of bytes: 784 pixels and the label")
    # The label is the first or the last column.
    column = 0 if table[:, 0].any() else 784  # the corner pixels are always blank
    return np.delete(table, column, axis=1).astype(np.uint8), table[:, column]


def _make_problems(
    X: np.ndarray, digits: np.ndarray, shape: tuple[int, int], per_digit: int
) -> list[Problem]:
    """Build the digit-subset problems that ``load_mnist`` describes."""
    count = check_integer("per_digit", per_digit)
    kept = np.concatenate([np.flatnonzero(digits == digit)[:count] for digit in range(10)])
    pool, digits = X[kept], digits[kept]
    problems = []
    for size, limit in ((2, 45), (3, 20), (5, 20), (10, 1)):
        for chosen in sorted(seeded_order(combinations(range(10), size))[:limit]):
            if np.isin(chosen, digits).all():
                rows = np.flatnonzero(np.isin(digits, chosen))
                name = "digits-" + "".join(map(str, chosen))
                problems.append(
                    Problem(name, str(size), pool, digits[rows], rows=rows, image_shape=shape)
                )
    return problems
