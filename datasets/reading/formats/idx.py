"""IDX, the format of MNIST."""

import numpy as np

from ..files import File
from .base import Contents, ReadOptions

SUFFIXES = (".idx",)


def claims(content: bytes) -> bool:
    """Return whether the content is an IDX array of unsigned bytes."""
    return content[:3] == b"\0\0\x08" and content[3:4] in (b"\1", b"\2", b"\3", b"\4")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the single array, whose first axis runs over the points."""
    shape = np.frombuffer(content, ">u4", content[3], 4).tolist()
    array = np.frombuffer(content, np.uint8, offset=4 + 4 * len(shape)).reshape(shape)
    return Contents({"array": array}, points="array" if len(shape) > 1 else None)
