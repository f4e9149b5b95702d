"""Points from a folder or zip of images."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from rcur.options import check_integer

from ..pretrained.network import Network
from ..problem import DataError
from .files import File, check_size
from .formats.base import ReadOptions
from .formats.image import SUFFIXES, colour_images, has_colour, read_images
from .points import Points

_log = logging.getLogger(__name__)


def from_images(root: Path, files: list[File], how: ReadOptions) -> Points:
    """Return a point for each image or page. Subfolders are the labels."""
    # Yale B's ambient images show no face, and have another size.
    chosen = [f for f in files if f.path.suffix.lower() in SUFFIXES and "_Ambient." not in str(f)]
    if not chosen:
        raise DataError(f"{root} holds no images ({' '.join(SUFFIXES)})")
    if len(chosen) < len(files):
        _log.warning("Skipping %d files that are not images to cluster.", len(files) - len(chosen))
    chosen.sort(key=str)
    pages: list[tuple[File, int]] = []
    if how.features:
        X = Network(how.features).features(_in_colour(chosen, pages), len(chosen))
    else:
        side = None if how.size is None else check_integer("--size", how.size)
        check_size(root, len(chosen) * (side or 0) ** 2)
        X = read_images(chosen, pages, side, bool(how.colour))
        if not how.colour and any(map(has_colour, chosen[:: len(chosen) // 20 + 1])):
            _log.warning("The images are turned grey. --colour keeps their colours.")
    names = [
        str(file.path.relative_to(root.as_posix())) + (f", page {page}" if page else "")
        for file, page in pages
    ]
    folders = np.array([os.path.dirname(name) for name in names])
    return Points(X.reshape(len(X), -1), names, folders if len(set(folders)) > 1 else None)


def _in_colour(files: list[File], pages: list[tuple[File, int]]) -> Iterator[Image.Image]:
    """Yield one image at a time, and add its file and its page to ``pages``."""
    for file in files:
        images = colour_images(file)
        for number, image in enumerate(images, 1):
            pages.append((file, number if len(images) > 1 else 0))
            yield image
