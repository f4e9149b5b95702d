"""Replaces the pixels of image problems with the features of a pretrained network."""

import copy
import math
from collections.abc import Iterator

import numpy as np
from PIL import Image

from rcur.validation import dense

from ..problem import DataError, Problem
from .network import Network


def extract_features(problems: list[Problem], network: Network) -> list[Problem]:
    """Return copies of the problems with network features. A shared pool is computed once."""
    pools: dict[int, np.ndarray] = {}
    copies = list(map(copy.copy, problems))
    for problem in copies:
        if (key := id(problem.pool)) not in pools:
            pools[key] = network.features(_iterate_images(problem), problem.pool.shape[0])
        problem.pool, problem.image_shape = pools[key], None
    return copies


def _iterate_images(problem: Problem) -> Iterator[Image.Image]:
    """Yield each point of the pool as an RGB image, with its values rescaled to 0–255."""
    if problem.has_views:
        raise DataError(f"a network needs images, and {problem.name} has several views")
    X = dense(problem.pool)
    side = math.isqrt(X[0].size)
    shape = problem.image_shape or (X.shape[1:] if X.ndim > 2 else (side, side))
    if math.prod(shape) != X[0].size or shape[2:] not in ((), (3,)) or np.isnan(X.max()):
        raise DataError(
            f"a network needs complete images, which the points of {problem.name} are not; give a "
            "folder of images, or an array of images × height × width, with or without × 3"
        )
    low, high = (0, 255) if X.dtype == np.uint8 else (float(X.min()), float(X.max()))
    for row in X:
        pixels = np.rint((row.astype(np.float32) - low) * (255 / (high - low or 1)))
        yield Image.fromarray(pixels.astype(np.uint8).reshape(shape)).convert("RGB")
