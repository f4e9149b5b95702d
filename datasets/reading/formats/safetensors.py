"""Hugging Face's safetensors format."""

import numpy as np

from ...problem import DataError
from ..files import File
from .base import Contents, ReadOptions

SUFFIXES = (".safetensors",)
_KINDS = {"F": "f", "I": "i", "U": "u"}


def claims(content: bytes) -> bool:
    """Return whether the content starts with a 64-bit length and a JSON header."""
    return content[8:10] == b'{"' and content[4:8] == bytes(4)


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read each tensor as a NumPy array."""
    from safetensors import deserialize

    items = {}
    for name, tensor in sorted(deserialize(content), key=lambda pair: pair[0]):
        kind, data = tensor["dtype"], tensor["data"]
        if kind == "BF16":  # NumPy lacks bfloat16, the upper half of a float32
            array = (np.frombuffer(data, "<u2").astype(np.uint32) << 16).view(np.float32)
        elif kind == "BOOL":
            array = np.frombuffer(data, bool)
        elif kind[0] in _KINDS and kind[1:] in ("8", "16", "32", "64"):
            array = np.frombuffer(data, f"<{_KINDS[kind[0]]}{int(kind[1:]) // 8}")
        else:
            raise DataError(f"{file}: the type {kind} of {name} is not read; save it as float32")
        items[name] = array.reshape(tensor["shape"])
    return Contents(items)
