"""Read TIFF files with tifffile, since Pillow silently changes the values of many kinds."""

import io
import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from PIL import Image

from ...problem import DataError
from ..files import File, check_size

_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = 0, 1, 2
# For each value of the tag Orientation: whether to swap the axes, and then each one's direction.
_ORIENTATIONS = {
    2: (0, 1, -1),
    3: (0, -1, -1),
    4: (0, -1, 1),
    5: (1, 1, 1),
    6: (1, 1, -1),
    7: (1, -1, -1),
    8: (1, -1, 1),
}
_log = logging.getLogger(__name__)


def is_tiff(content: bytes) -> bool:
    """Return whether the content has the signature of TIFF or BigTIFF."""
    return content[:4] in (b"II*\0", b"II+\0", b"MM\0*", b"MM\0+")


def _open_tiff(content: bytes) -> Any:
    import tifffile

    return tifffile.TiffFile(io.BytesIO(content))


def needs_pillow(file: File, content: bytes) -> bool:
    """Return whether Pillow should decode the file instead of tifffile.

    Pillow is used for palettes, CMYK, and codecs that tifffile lacks, provided that it keeps the
    values exact. Raises DataError if neither library can decode the file.
    """
    import tifffile

    with _open_tiff(content) as tiff:
        page, is_little_endian = tiff.pages.first, tiff.byteorder == "<"
    is_bytes = page.bitspersample <= 8 and page.dtype.kind in "ub"
    has_codec = page.compression in tifffile.TIFF.DECOMPRESSORS
    has_codec &= page.predictor in tifffile.TIFF.UNPREDICTORS
    if is_bytes and (page.photometric not in (_BLACK_IS_ZERO, _RGB) or page.bitspersample < 8):
        return True
    if has_codec:
        return False
    is_grey = page.samplesperpixel == 1 and page.photometric == _BLACK_IS_ZERO
    if is_bytes or (is_grey and is_little_endian and page.dtype in (np.uint16, np.float32)):
        return True
    raise DataError(
        f"{file} is a TIFF whose compression needs imagecodecs; in the checkout, run: "
        'pip install ".[tiff]"'
    )


def _full_pages(tiff: Any) -> list[Any]:
    """Return the pages that are neither masks nor reduced copies, such as overviews."""
    return [p for p in tiff.pages if not (p.is_reduced or p.is_mask)] or [tiff.pages.first]


def tiff_cube(file: File, content: bytes) -> np.ndarray | None:
    """Return height × width × bands if the file is one multi-band image, or else None."""
    with _open_tiff(content) as tiff:
        page, *others = _full_pages(tiff)
        samples = page.samplesperpixel
        is_colour = page.photometric != _BLACK_IS_ZERO and samples <= 4
        has_alpha = samples == 2 and any(page.extrasamples)
        if others or samples < 2 or is_colour or has_alpha:
            return None
        needs_pillow(file, content)  # raises if the codec is missing
        check_size(file, page.nbytes)
        return np.moveaxis(page.asarray(), page.axes.index("S"), -1)


def tiff_pages(file: File, content: bytes) -> Iterator[Image.Image | np.ndarray]:
    """Yield each page except previews, upright: 8-bit pages as images, and others as arrays."""
    with _open_tiff(content) as tiff:
        pages = _full_pages(tiff)
        if previews := len(tiff.pages) - len(pages):
            _log.warning("Skipping %d pages of %s, which are previews.", previews, file)
        # ImageJ describes only the first page of a large stack.
        parts = tiff.series[:1] if len(tiff.pages) == 1 else pages
        check_size(file, sum(part.nbytes for part in parts))
        for part, page in zip(parts, pages, strict=True):
            for pixels in part.asarray().reshape(-1, *page.shape):
                yield from _orient_planes(file, page, pixels)


def _orient_planes(file: File, page: Any, pixels: np.ndarray) -> Iterator[Image.Image | np.ndarray]:
    """Yield each plane of a page, rotated and mirrored as its Orientation tag says."""
    if "S" in page.axes:
        pixels = np.moveaxis(pixels, page.axes.index("S"), -1)
    is_colour = page.photometric == _RGB and page.samplesperpixel <= 4
    has_alpha = page.samplesperpixel == 2 and pixels.dtype == np.uint8
    if page.samplesperpixel > 1 and not (is_colour or has_alpha):
        raise DataError(f"{file} has pages of several bands, which are not read; use numpy.save")
    if page.photometric == _WHITE_IS_ZERO and pixels.dtype.kind == "u":
        pixels = ~pixels
    for plane in pixels if "Z" in page.axes else [pixels]:
        swaps, down, across = _ORIENTATIONS.get(page.tags.valueof("Orientation"), (0, 1, 1))
        turned = np.ascontiguousarray((plane.swapaxes(0, 1) if swaps else plane)[::down, ::across])
        yield Image.fromarray(turned) if turned.dtype == np.uint8 else turned
