"""Read images, rotated upright by their EXIF tag. Each page of a TIFF is an image."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from PIL import Image, ImageOps, ImageSequence

from ...problem import DataError
from ..files import File, check_size
from .base import Contents, ReadOptions
from .tiff import is_tiff, needs_pillow, tiff_cube, tiff_pages

SUFFIXES = (
    ".pgm",
    ".ppm",
    ".pbm",
    ".png",
    ".jpg",
    ".jpeg",
    ".bmp",
    ".tif",
    ".tiff",
    ".gif",
    ".webp",
)
_FORMATS = ("PPM", "PNG", "JPEG", "BMP", "TIFF", "GIF", "WEBP")
_MARKS = re.compile(
    rb"(?s)II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|BM....\0\0\0\0"
    rb"|P[1-6]\r?\n(#.*?\n)*\d+ \d+\r?\n"
)
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])  # of red, green and blue, as Pillow has it
_SINGLE_COLOUR_RANGE = 32  # the range of grey levels below which a drawing has a single colour


def claims(content: bytes) -> bool:
    """Return whether the content has the signature of a supported image format."""
    return bool(_MARKS.match(content[:200]))


def is_image(file: File) -> bool:
    """Return whether a file has the suffix or the signature of an image."""
    return file.path.suffix.lower() in SUFFIXES or claims(file.start())


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read one image file as a hyperspectral cube, a stack of pages, or a map of labels."""
    if is_tiff(content) and (cube := tiff_cube(file, content)) is not None:
        return Contents({"bands": cube}, is_cube=True)
    first, *others = islice(_read_pages(file, content), 2)
    if others:
        return Contents({"pages": read_images([file])}, points="pages")
    pixels = np.array(first)
    if pixels.ndim == 3:  # a label for each colour
        base = int(pixels.max()) + 1 if pixels.dtype != np.uint8 else 256
        pixels = pixels[:, :, :3].astype(int) @ base ** np.arange(min(3, pixels.shape[2]))
    return Contents({"image": pixels}, points="image")


def read_images(
    files: Sequence[File],
    names: list[tuple[File, int]] | None = None,
    side: int | None = None,
    colour: bool = False,
) -> np.ndarray:
    """Return an array of count × height × width, with a last axis of 3 if ``colour`` is set.

    8-bit images stay 8-bit. ``side`` resizes each image to a square. If ``names`` is given, each
    image's file and page are appended to it; pages count from 1, and a single image has page 0.
    """
    images: list[np.ndarray] = []
    for file in files:
        if colour:
            pages = [np.asarray(page) for page in colour_images(file)]
        else:
            pages = [_to_grey(page) for page in _read_pages(file, file.read())]
        if side:
            squares = (
                Image.fromarray(page).resize((side, side), Image.Resampling.BICUBIC)
                for page in pages
            )
            pages = list(map(np.asarray, squares))
        first = (images or pages)[0]
        check_size(file, max(len(files), len(images) + len(pages)) * first.nbytes)
        for number, image in enumerate(pages, 1):
            if (image.shape, image.dtype) != (first.shape, first.dtype):
                raise DataError(
                    f"{file} is {_describe(image)}, but {files[0].path.name} is "
                    f"{_describe(first)}; all images must have one size and depth. In a folder, "
                    "--size 64 resizes them, and --features dinov2 takes any"
                )
            if names is not None:
                names.append((file, number if len(pages) > 1 else 0))
        images += pages
    return np.stack(images)


def colour_images(file: File) -> list[Image.Image]:
    """Return a file's pages in RGB. A page deeper than 8 bits is scaled to its own range."""
    images = []
    for page in _read_pages(file, file.read()):
        if isinstance(page, np.ndarray) or page.mode.startswith(("I", "F")):
            values = np.asarray(page, np.float64)
            values = values if values.ndim == 2 else values[:, :, :3]
            values = 255 * (values - values.min()) / (np.ptp(values) or 1)
            page = Image.fromarray(np.rint(values).astype(np.uint8))
        elif page.has_transparency_data:  # on white, as a viewer shows it
            page = Image.alpha_composite(
                Image.new("RGBA", page.size, "white"), page.convert("RGBA")
            )
        images.append(page.convert("RGB"))
    return images


def has_colour(file: File) -> bool:
    """Return whether an image's red, green and blue differ by more than a codec's noise."""
    return bool(np.ptp(np.asarray(colour_images(file)[0].resize((16, 16))), axis=2).max() > 8)


def _read_pages(file: File, content: bytes) -> Iterator[Image.Image | np.ndarray]:
    """Yield each page upright, as an image, or as an array if Pillow would lose precision."""
    try:
        if is_tiff(content) and not needs_pillow(file, content):
            yield from tiff_pages(file, content)
            return
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(content), formats=_FORMATS)
        with image:
            # The further frames of a camera's MPO file are previews.
            count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
            check_size(file, count * image.width * image.height)
            for frame in islice(ImageSequence.Iterator(image), count):
                yield ImageOps.exif_transpose(frame)
    except DataError:
        raise
    except Exception as error:  # decoders fail in many ways
        raise DataError(f"{file} is cut off, damaged or not an image ({error})") from error


def _describe(image: np.ndarray) -> str:
    return f"{image.shape[0]}×{image.shape[1]} ({image.dtype})"


def _to_grey(image: Image.Image | np.ndarray) -> np.ndarray:
    """Convert an image to grey levels, with 0 where it is transparent.

    A single-colour drawing on a transparent background becomes its alpha channel, so that black ink
    stays visible.
    """
    if isinstance(image, np.ndarray):
        exact = np.result_type(image.dtype, np.float32)
        return (image if image.ndim == 2 else image[:, :, :3] @ _BRIGHTNESS).astype(exact)
    if image.mode.startswith(("I", "F")):
        return np.array(image, np.float32)
    if not image.has_transparency_data:
        return np.array(image.convert("L"))
    grey, alpha = np.moveaxis(np.array(image.convert("RGBA").convert("LA")), 2, 0)
    if alpha.min() < 255 and (not alpha.any() or np.ptp(grey[alpha > 0]) < _SINGLE_COLOUR_RANGE):
        return alpha
    return np.rint(grey * (alpha / 255)).astype(np.uint8)
