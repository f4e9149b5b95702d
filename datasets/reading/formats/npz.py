"""NumPy's .npz archives, including the sparse matrices of SciPy's ``save_npz``."""

import io
import zipfile

import scipy.io
import scipy.sparse

from ..files import File, check_size
from .base import Contents, ReadOptions, check_sparse_shape
from .npy import read_stream

SUFFIXES = (".npz",)


def claims(content: bytes) -> bool:
    """Return whether the content is a zip of .npy files."""
    return content.startswith(b"PK\x03\x04") and b".npy" in content[:1000] + content[-1000:]


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read each array of the archive, or the sparse matrix that they form together."""
    items = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(file, sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as member:
                    items[name.removesuffix(".npy")] = read_stream(file, member)
    if {"format", "shape", "data"} <= items.keys():
        check_sparse_shape(file, items["shape"].tolist())
        matrix = scipy.sparse.load_npz(io.BytesIO(content))
        if hasattr(matrix, "check_format"):
            matrix.check_format()
        return Contents({"matrix": scipy.sparse.csr_array(matrix)})
    return Contents(items)
