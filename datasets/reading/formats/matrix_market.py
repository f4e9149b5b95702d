"""The Matrix Market text format."""

import io
import re

import scipy.io
import scipy.sparse

from ...problem import DataError
from ..files import File
from .base import Contents, ReadOptions, check_cells, check_sparse_shape

SUFFIXES = (".mtx",)
_HEADER = re.compile(rb"(\s*%.*\n)*+")
_NON_NUMERIC_CHARACTER = re.compile(
    rb"(?i)[^-+.\de\sinfaty]"
)  # allows the letters of nan and infinity


def claims(content: bytes) -> bool:
    """Return whether the content starts with the Matrix Market banner."""
    return content[:30].lstrip(b"\xef\xbb\xbf \r\n").lower().startswith(b"%%matrixmarket")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the single matrix, which is sparse if it is stored by coordinates."""
    content = content.lstrip(b"\xef\xbb\xbf \r\n").rstrip() + b"\n"
    if b"\0" in content:
        raise ValueError("it holds binary data")
    header = _HEADER.match(content)
    start = header.end() if header else 0
    fortran_exponents = bytes.maketrans(b"Dd", b"Ee")
    content = content[:start] + content[start:].translate(fortran_exponents)
    # SciPy would silently end a number at the first character that it does not know.
    if odd := _NON_NUMERIC_CHARACTER.search(content, start):
        line = content.count(b"\n", 0, odd.start()) + 1
        raise DataError(f"{file}, line {line}: {odd[0].decode('latin-1')!r} cannot be in a number")
    rows, columns, entries, form, *_ = scipy.io.mminfo(io.BytesIO(content))
    if form == "coordinate":
        check_sparse_shape(file, (rows, columns))
    check_cells(file, entries)
    matrix = scipy.io.mmread(io.BytesIO(content), spmatrix=False)
    return Contents({"matrix": matrix.tocsr() if form == "coordinate" else matrix})
