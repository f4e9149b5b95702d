"""The 10,000 test images of CIFAR-10 and of CIFAR-100 (Krizhevsky, 2009)."""

import hashlib
import io
import pickle
import re
import tarfile
from typing import Any

import numpy as np

from ..download.locate import Location, data_roots, describe_roots
from ..problem import DataError, DataNotFoundError, Problem
from ..reading.files import File, check_size, in_folder, in_zip, on_disk
from ..reading.formats.image import colour_images

_SHAPE = (32, 32, 3)
_TEST_BATCH = {10: "cifar-10-batches-py/test_batch", 100: "cifar-100-python/test"}


def load_cifar10(data_dir: Location = None) -> list[Problem]:
    """Return CIFAR-10's test images as one problem, with a row of RGB bytes for each image."""
    return _load(10, data_dir)


def load_cifar100(data_dir: Location = None) -> list[Problem]:
    """Return CIFAR-100's test images, in their 100 fine classes, as one problem."""
    return _load(100, data_dir)


def _load(classes: int, data_dir: Location) -> list[Problem]:
    images, labels = _find_images(classes, data_dir)
    X = images.reshape(len(images), -1)
    # Sort by content hash, so that every copy has the same order, unrelated to the labels.
    order = np.argsort([hashlib.sha256(row.tobytes()).hexdigest() for row in X], kind="stable")
    name, is_complete = f"CIFAR-{classes}", (len(X), len(set(labels))) == (10_000, classes)
    return [
        Problem(name, name, X[order], labels[order], image_shape=_SHAPE, altered=not is_complete)
    ]


def _find_images(classes: int, data_dir: Location) -> tuple[np.ndarray, np.ndarray]:
    """Return images and labels from the official archive (packed or not), or from PNG files."""
    name = re.compile(rf"(?i)cifar.?{classes}(?!\d)")
    for root in data_roots(data_dir):
        if not root.exists():
            continue
        if name.match(root.name) or root.is_file():
            locations = [root]
        else:
            locations = [child for child in sorted(root.iterdir()) if name.match(child.name)]
        for location in locations:
            paths = list(in_folder(location, 3)) if location.is_dir() else [location]
            for path in paths:
                if path.as_posix().endswith(_TEST_BATCH[classes]):
                    return _read_batch(path, on_disk(path).raw())
                if path.name.endswith((".tar.gz", ".tgz", ".tar")):
                    return _read_batch(path, _read_tar_member(path, _TEST_BATCH[classes]))
            files = in_zip(location) if location.suffix == ".zip" else map(on_disk, paths)
            if pictures := [file for file in files if file.path.match("test/*/*.png")]:
                return _read_pngs(pictures)
    raise DataNotFoundError(
        f"CIFAR-{classes} was not found in {describe_roots(data_dir)}; run "
        f"`rcur fetch cifar{classes}` to download it"
    )


def _read_pngs(files: list[File]) -> tuple[np.ndarray, np.ndarray]:
    images = [np.asarray(image) for file in files for image in colour_images(file)]
    for file, image in zip(files, images, strict=False):
        if image.shape != _SHAPE:
            raise DataError(f"{file} has {image.shape[0]}×{image.shape[1]} pixels, and not 32×32")
    return np.stack(images), np.array([file.path.parent.name for file in files])


def _read_tar_member(path: Any, member: str) -> bytes:
    try:
        with tarfile.open(path) as archive:
            for entry in archive:
                if entry.name.endswith(member) and (stream := archive.extractfile(entry)):
                    check_size(path, entry.size)
                    return stream.read()
    except (tarfile.TarError, EOFError, OSError) as error:
        raise DataError(f"{path} is damaged or cut off ({error})") from error
    raise DataError(f"{path} has no {member}; use the official Python version of CIFAR")


class _ArrayUnpickler(pickle.Unpickler):
    """An unpickler that loads only NumPy arrays, because an arbitrary pickle can run code."""

    def find_class(self, module: str, name: str) -> Any:
        module = module.replace("numpy.core", "numpy._core")
        if f"{module}.{name}" not in (
            *("numpy.ndarray", "numpy.dtype", "numpy._core.multiarray._reconstruct"),
            *("numpy._core.numeric._frombuffer", "_codecs.encode"),
        ):
            raise pickle.UnpicklingError(f"it holds a {module}.{name}, and only arrays are read")
        return super().find_class(module, name)


def _read_batch(path: object, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    try:
        batch = _ArrayUnpickler(io.BytesIO(content), encoding="latin1").load()
        batch = {key.decode() if isinstance(key, bytes) else key: v for key, v in batch.items()}
        planes = np.asarray(batch["data"], np.uint8).reshape(-1, 3, 32, 32)
        labels = np.array(batch["fine_labels" if "fine_labels" in batch else "labels"], int)
    except Exception as error:  # unpickling can raise almost any exception
        raise DataError(f"{path} is not a CIFAR batch: {error}") from error
    return np.ascontiguousarray(planes.transpose(0, 2, 3, 1)), labels
