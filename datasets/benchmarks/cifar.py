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
_BATCH = {10: "cifar-10-batches-py/test_batch", 100: "cifar-100-python/test"}


def load_cifar10(data_dir: Location = None) -> list[Problem]:
    """Return CIFAR-10's test images as one problem, with a row of RGB bytes for each image."""
    return _load(10, data_dir)


def load_cifar100(data_dir: Location = None) -> list[Problem]:
    """Return CIFAR-100's test images, in their 100 fine classes, as one problem."""
    return _load(100, data_dir)


def _load(classes: int, data_dir: Location) -> list[Problem]:
    images, labels = _found(classes, data_dir)
    X = images.reshape(len(images), -1)
    # By their content, so that every copy has one order, which does not give the labels away.
    order = np.argsort([hashlib.sha256(row.tobytes()).hexdigest() for row in X], kind="stable")
    name, is_whole = f"CIFAR-{classes}", (len(X), len(set(labels))) == (10_000, classes)
    return [Problem(name, name, X[order], labels[order], image_shape=_SHAPE, altered=not is_whole)]


def _found(classes: int, data_dir: Location) -> tuple[np.ndarray, np.ndarray]:
    """Return the images and labels of the makers' archive, packed or not, or of PNG files."""
    name = re.compile(rf"(?i)cifar.?{classes}(?!\d)")
    for root in (root for root in data_roots(data_dir) if root.exists()):
        places = [root] if name.match(root.name) or root.is_file() else sorted(root.iterdir())
        for place in (place for place in places if place is root or name.match(place.name)):
            paths = list(in_folder(place, 3)) if place.is_dir() else [place]
            for path in paths:
                if path.as_posix().endswith(_BATCH[classes]):
                    return _from_batch(path, on_disk(path).raw())
                if path.name.endswith((".tar.gz", ".tgz", ".tar")):
                    return _from_batch(path, _unpacked(path, _BATCH[classes]))
            files = in_zip(place) if place.suffix == ".zip" else map(on_disk, paths)
            if pictures := [file for file in files if file.path.match("test/*/*.png")]:
                return _from_pictures(pictures)
    raise DataNotFoundError(
        f"CIFAR-{classes} was not found in {describe_roots(data_dir)}; `rcur fetch cifar{classes}` "
        "gets it"
    )


def _from_pictures(files: list[File]) -> tuple[np.ndarray, np.ndarray]:
    images = [np.asarray(image) for file in files for image in colour_images(file)]
    for file, image in zip(files, images, strict=False):
        if image.shape != _SHAPE:
            raise DataError(f"{file} has {image.shape[0]}×{image.shape[1]} pixels, and not 32×32")
    return np.stack(images), np.array([file.path.parent.name for file in files])


def _unpacked(path: Any, member: str) -> bytes:
    try:
        with tarfile.open(path) as archive:
            for one in archive:
                if one.name.endswith(member) and (stream := archive.extractfile(one)):
                    check_size(path, one.size)
                    return stream.read()
    except (tarfile.TarError, EOFError, OSError) as error:
        raise DataError(f"{path} is damaged or cut off ({error})") from error
    raise DataError(f"{path} has no {member}; it must be the makers' Python version")


class _OnlyArrays(pickle.Unpickler):
    """The makers' files are pickles, and any other pickle could run code."""

    def find_class(self, module: str, name: str) -> Any:
        module = module.replace("numpy.core", "numpy._core")
        if f"{module}.{name}" not in (
            *("numpy.ndarray", "numpy.dtype", "numpy._core.multiarray._reconstruct"),
            *("numpy._core.numeric._frombuffer", "_codecs.encode"),
        ):
            raise pickle.UnpicklingError(f"it holds a {module}.{name}, and only arrays are read")
        return super().find_class(module, name)


def _from_batch(path: object, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    try:
        batch = _OnlyArrays(io.BytesIO(content), encoding="latin1").load()
        batch = {key.decode() if isinstance(key, bytes) else key: v for key, v in batch.items()}
        planes = np.asarray(batch["data"], np.uint8).reshape(-1, 3, 32, 32)
        labels = np.array(batch["fine_labels" if "fine_labels" in batch else "labels"], int)
    except Exception as error:  # a pickle fails in many ways
        raise DataError(f"{path} is no batch of CIFAR: {error}") from error
    return np.ascontiguousarray(planes.transpose(0, 2, 3, 1)), labels
