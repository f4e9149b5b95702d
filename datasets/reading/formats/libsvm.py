"""The text format of libsvm and SVMlight: a label, then index:value pairs."""

import io
import re

import scipy.io
import scipy.sparse

from ...problem import DataError
from ..files import File, check_size
from .base import MAX_SPARSE_SIDE, Contents, ReadOptions, check_sparse_shape

SUFFIXES = (".libsvm", ".svm", ".svmlight")
_LINE = re.compile(rb"[-+\d.,eE]+(\s+qid:\d+)?(?P<pairs>(\s+\d+:[-+.\w]*)*+)")


def claims(content: bytes) -> bool:
    """Return whether the first lines each hold a label and index:value pairs."""
    head = content[: 2**16].removeprefix(b"\xef\xbb\xbf").splitlines()
    lines = [line.partition(b"#")[0].strip() for line in head[:200]]
    lines = list(filter(None, lines))
    found = [_LINE.fullmatch(line) for line in lines[:-1]]
    found += [_LINE.match(line) for line in lines[-1:]]  # the sample may end within this line
    # A point of zeros has only a label, so one line with index:value pairs is enough.
    return all(found) and any(match and match["pairs"] for match in found)


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the points and their labels. Indices count from 1, unless any is 0."""
    from sklearn.datasets import load_svmlight_file  # slow to import

    check_size(file, 12 * content.count(b":"))
    text = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
    try:
        X, labels = load_svmlight_file(io.BytesIO(text))
    except OverflowError as error:
        raise DataError(f"{file} has a huge index; the limit is {MAX_SPARSE_SIDE:,}") from error
    check_sparse_shape(file, X.shape)
    return Contents({"points": scipy.sparse.csr_array(X), "labels": labels}, points="points")
