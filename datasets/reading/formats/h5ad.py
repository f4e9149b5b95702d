"""AnnData's .h5ad format. The rows of X are cells."""

import io

import h5py
import numpy as np

from ...problem import DataError
from ..files import File
from .base import Contents, ReadOptions
from .hdf5 import has_nodes, read_group

SUFFIXES = (".h5ad",)
REFINES = True


def claims(content: bytes) -> bool:
    """Return whether the content is HDF5 with the groups obs and var."""
    return has_nodes(content, "obs", "var")


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read X, the layers, embeddings and graphs of the cells, and the columns of ``obs``."""
    with h5py.File(io.BytesIO(content), "r") as root:
        if not isinstance(root["obs"], h5py.Group):
            raise DataError(f"{file} is from AnnData before 0.7; save it again with a later one")
        found = read_group(file, root)
        index = root["obs"].attrs.get("_index", "_index")
        plain = {key for key, node in root["obs"].items() if isinstance(node, h5py.Dataset)}
    if "X" not in found and how.array is None:
        raise DataError(f"{file} has no matrix X; choose another with --array: {', '.join(found)}")
    items = {
        name: item
        for name, item in found.items()
        if name in ("X", "raw.X") or name.startswith(("layers.", "obsm.", "obsp."))
    }
    for name, item in found.items():
        column, _, part = name.rpartition(".")
        if not name.startswith("obs.") or "__categories" in name:
            continue
        # A categorical column is stored as codes and categories, whose place changed in 0.8.
        old = found.get(f"obs.__categories.{name[4:]}")
        new = found.get(f"{column}.categories", found.get(f"{column}.categories.values"))
        categories = new if part == "codes" and old is None else old
        if categories is not None:
            # The code of a cell with no category is -1.
            items[column if old is None else name] = np.append(categories.astype(str), "")[item]
        elif part == "values" and f"{column}.mask" in found and not column.endswith(".categories"):
            items[column] = np.where(found[f"{column}.mask"], "", item.astype(str))
        elif name[4:] in plain:
            items[name] = item
    return Contents(items, points="X", names=f"obs.{index}")
