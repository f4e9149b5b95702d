"""An HDF5 cache of decoded images, stored outside the data folder."""

import hashlib
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
from platformdirs import user_cache_path

from ..reading.files import File
from ..reading.formats.image import read_images


def cache_folder() -> Path:
    """Return the cache folder: RCUR_CACHE, or else the user's cache directory."""
    return Path(os.environ.get("RCUR_CACHE") or user_cache_path("rcur"))


def cached_images(files: Sequence[File]) -> np.ndarray:
    """Return ``read_images(files)``, cached until any of the files changes."""
    key = hashlib.sha256("\n".join(f"{file} {file.stamp}" for file in files).encode()).hexdigest()
    path = cache_folder() / f"images-{key[:16]}.h5"
    # A missing or damaged cache is rebuilt. A cache that cannot be written is skipped.
    with suppress(OSError, KeyError, RuntimeError), h5py.File(path, "r", locking=False) as cache:
        return cache["images"][()]
    images = read_images(files)
    with suppress(OSError, RuntimeError):
        _write_cache(path, images)
    return images


def _write_cache(path: Path, images: np.ndarray) -> None:
    """Write the cache file atomically, because another process may read it at any time."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        partial = Path(folder, path.name)
        with h5py.File(partial, "w", locking=False) as cache:
            chunks = (1, *images.shape[1:])
            cache.create_dataset("images", data=images, chunks=chunks, fletcher32=True)
        partial.replace(path)
