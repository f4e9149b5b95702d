"""Points from a folder or zip of images."""

import logging
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from rcur.options import check_integer

from ..pretrained.network import Network
from ..problem import DataError
from .files import File, check_size
from .formats.base import ReadOptions
from .formats.image import SUFFIXES, colour_images, has_colour, is_image, read_images
from .points import Points

_SPLIT = re.compile(
    r"(?i)(.*[\W_])?(train(ing)?|test(ing)?|val(id(ation)?)?|dev|eval(uation)?|hold.?out|pred)"
    r"([\W_]?(set|data|images|\d+))?"
)
_log = logging.getLogger(__name__)


def from_images(root: Path, files: list[File], how: ReadOptions) -> Points:
    """Return a point for each image or page. Subfolders are the labels."""
    # Yale B's ambient images show no face, and have another size.
    chosen = [f for f in files if is_image(f) and "_Ambient." not in str(f)]
    if not chosen:
        raise DataError(f"{root} holds no images ({' '.join(SUFFIXES)})")
    if len(chosen) < len(files):
        _log.warning("Skipping %d files that are not images to cluster.", len(files) - len(chosen))
    chosen.sort(key=str)
    pages: list[tuple[File, int]] = []
    if how.features:
        X = Network(how.features).features(_iterate_colour_images(chosen, pages), len(chosen))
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
    classes = _folder_classes(names)
    return Points(
        X.reshape(len(X), -1),
        names,
        np.array(classes) if len(set(classes)) > 1 else None,
        labels_from="the names of its folders",
        image_shape=None if how.features else X.shape[1:],
    )


def _folder_classes(names: list[str]) -> list[str]:
    """Return each image's folder path as its class, omitting splits such as train and test."""
    paths = [name.split("/")[:-1] for name in names]
    for depth in reversed(range(max(map(len, paths)))):
        level = {path[depth] for path in paths if len(path) > depth}
        if len(level) > 1 and all(map(_SPLIT.fullmatch, level)):
            _log.info(
                "The folders %s are splits of the data, not classes.", ", ".join(sorted(level))
            )
            paths = [path[:depth] + path[depth + 1 :] for path in paths]
    classes = ["/".join(path) for path in paths]
    lasts = Counter(name.rpartition("/")[2] for name in set(classes))
    twice = max(lasts, key=lasts.__getitem__)  # the commonest name of an innermost folder
    if len(lasts) > 1 and twice and lasts[twice] > 1:
        _log.warning(
            "Warning: %d folders are called %s, and each counts as a class of its own. If they "
            "are one class, give the labels in a file, with --truth.",
            *(lasts[twice], twice),
        )
    return classes


def _iterate_colour_images(
    files: list[File], pages: list[tuple[File, int]]
) -> Iterator[Image.Image]:
    """Yield one image at a time, and add its file and its page to ``pages``."""
    for file in files:
        images = colour_images(file)
        for number, image in enumerate(images, 1):
            pages.append((file, number if len(images) > 1 else 0))
            yield image
