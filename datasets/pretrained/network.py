"""Runs a pretrained network on batches of images, and caches each image's features."""

import hashlib
import json
import logging
from collections.abc import Iterable
from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np
from PIL import Image
from tqdm import tqdm

from ..download.cache import cache_folder
from .cache import FeatureCache
from .model_files import SHORT_NAMES, model_files

_BATCH_SIZE = 16  # images; larger batches are no faster on a CPU
_IMAGENET = {"image_mean": [0.485, 0.456, 0.406], "image_std": [0.229, 0.224, 0.225]}
_DEFAULT_SIDE = 224
_TOLERANCE = 1e-4  # the largest relative difference between two passes that counts as rounding
_log = logging.getLogger(__name__)


class Network:
    """A pretrained network that turns each image into one vector.

    ``features`` is "dinov2", the name of another model on Hugging Face, or a model's folder.
    """

    def __init__(self, features: str) -> None:
        self.files = model_files(features)
        self.device, self.precision = _choose_device_and_precision()
        path = self.files.folder / "preprocessor_config.json"
        preprocessor = json.loads(path.read_bytes()) if path.is_file() else {}
        size = preprocessor.get("crop_size") or preprocessor.get("size")
        self.side = _parse_side(size) if size else self._read_side_from_config()
        self.mean, self.std = (
            preprocessor.get(key) or default for key, default in _IMAGENET.items()
        )

    def _read_side_from_config(self) -> int:
        """Return the image side from config.json, for a model with no preprocessor config.

        A side above 224, such as DINOv2's 518, is only an upper bound, and is refused.
        """
        config = json.loads((self.files.folder / "config.json").read_bytes())
        side = _parse_side(config.get("image_size"))
        cause = f"{self.files.name} has no preprocessor_config.json with the size of its images"
        if side > _DEFAULT_SIDE:
            raise ValueError(f"{cause}; save its image processor there too, with save_pretrained")
        _log.warning("Warning: %s, so they are resized to %d pixels a side.", cause, side)
        return side

    def description(self) -> dict[str, str]:
        """Return the properties of the network that are stored with each record."""
        files = self.files
        return {
            "model": files.name,
            "revision": files.revision,
            "precision": self.precision,
            "side": str(self.side),
        }

    def features(self, images: Iterable[Image.Image], count: int) -> np.ndarray:
        """Return a feature row for each RGB image, with one batch of images in memory at a time."""
        identity = [self.files.revision, self.precision, "bicubic", self.side, self.mean, self.std]
        if self.files.name not in SHORT_NAMES.values():  # older caches were not checked for this
            identity.append("repeatable")
        name = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]
        hashes = []
        vectors: dict[bytes, np.ndarray] = {}
        batch: dict[bytes, np.ndarray] = {}

        def flush_batch() -> None:
            pixels = np.stack(list(batch.values()))
            if "_model" not in vars(self):  # the first batch, as the model is not yet loaded
                self._check_repeatable(pixels[:1])
            computed = self._forward(pixels)
            cache.add(list(batch), computed)
            vectors.update(zip(batch, computed, strict=True))
            batch.clear()

        with closing(FeatureCache(cache_folder() / f"features-{name}.sqlite")) as cache:
            for image in tqdm(images, self.files.name, count, unit="image", mininterval=1):
                key = hashlib.sha256(repr(image.size).encode() + image.tobytes()).digest()
                hashes.append(key)
                if (vector := cache.get(key)) is not None:
                    vectors[key] = vector
                else:
                    batch[key] = np.array(image.resize((self.side,) * 2, Image.Resampling.BICUBIC))
                if len(batch) == _BATCH_SIZE:
                    flush_batch()
            if batch:
                flush_batch()
        return np.stack([vectors[key] for key in hashes])

    def _check_repeatable(self, pixels: np.ndarray) -> None:
        """Raise ValueError if two forward passes on the same pixels give different features."""
        first, second = self._forward(pixels), self._forward(pixels)
        if np.abs(first - second).max() > _TOLERANCE * np.abs(first).max():
            raise ValueError(
                f"{self.files.name} gives different features for the same image, as a model with "
                "random masking does; choose another, or set mask_ratio to 0 in its config.json"
            )

    def _forward(self, pixels: np.ndarray) -> np.ndarray:
        import torch

        model, has_pooler = self._model
        scaled = (pixels / np.float32(255) - np.array(self.mean, "f4")) / np.array(self.std, "f4")
        tensor = torch.from_numpy(scaled).permute(0, 3, 1, 2).to(self.device, model.dtype)
        with torch.inference_mode():
            output = model(pixel_values=tensor)
        vectors = getattr(output, "pooler_output", None) if has_pooler else None
        if vectors is None:  # the class token, or the spatial mean of a feature map
            hidden = output.last_hidden_state
            vectors = hidden[:, 0] if hidden.ndim == 3 else hidden.mean(dim=(2, 3))
        return np.array(vectors.flatten(1).float().cpu().numpy())  # a view would keep all tokens

    @cached_property
    def _model(self) -> tuple[Any, bool]:
        """The model, and whether the files had weights for its pooling layer."""
        import torch
        import transformers

        name = self.files.name
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            model, loading = transformers.AutoModel.from_pretrained(
                self.files.folder,
                dtype=getattr(torch, self.precision),
                trust_remote_code=False,
                use_safetensors=True,
                local_files_only=True,
                output_loading_info=True,
            )
        except Exception as error:  # transformers raises many exception types
            cause = str(error).strip().partition("\n")[0]
            raise ValueError(
                f"{name} cannot be loaded by transformers alone, and a model's own code is never "
                f"run: {cause}"
            ) from error
        # transformers initialises missing weights at random, which would corrupt the features.
        missing = [key for key in loading["missing_keys"] if "mask_token" not in key]
        if lacking := [key for key in missing if not key.startswith("pooler.")]:
            raise ValueError(f"{name} lacks weights of its network, such as {lacking[0]}")
        model = getattr(model, "vision_model", model)  # CLIP has a network for texts too
        if getattr(model, "main_input_name", "pixel_values") != "pixel_values":
            raise ValueError(f"{name} is not an image model")
        return model.to(self.device).eval(), not missing


def _choose_device_and_precision() -> tuple[str, str]:
    """Return the device and dtype. Without hardware support, bfloat16 is slower than float32."""
    import torch

    if torch.cuda.is_available():
        has_bfloat16 = torch.cuda.is_bf16_supported(including_emulation=False)
        return "cuda", "bfloat16" if has_bfloat16 else "float32"
    if torch.backends.mps.is_available():
        return "mps", "float32"
    has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return "cpu", "bfloat16" if has_bfloat16 else "float32"


def _parse_side(size: Any) -> int:
    """Return the side of a model's square input, from a number, list or dict in its config."""
    if isinstance(size, dict):
        size = size.get("height") or size.get("shortest_edge")
    return int(np.ravel(size or _DEFAULT_SIDE)[0])
