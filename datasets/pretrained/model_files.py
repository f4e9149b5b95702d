"""Locates a pretrained model's files, on Hugging Face or in a folder. No code is downloaded."""

import hashlib
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ..download.locate import is_offline

SHORT_NAMES = {"dinov2": "facebook/dinov2-small"}
_PINNED_REVISIONS = {"facebook/dinov2-small": "ed25f3a31f01632728cabb09d1542f84ab7b0056"}
_PATTERNS = ["config.json", "preprocessor_config.json", "model*.safetensors*"]


class ModelFiles(NamedTuple):
    """A model's name, folder and revision (a commit, or a hash of a local model's files)."""

    name: str
    folder: Path
    revision: str


def is_model_name(features: str) -> bool:
    """Return True if ``features`` is a model's short name, ``owner/model``, or a folder."""
    return features in SHORT_NAMES or "/" in features or Path(features).expanduser().is_dir()


def model_files(features: str) -> ModelFiles:
    """Return the files of the named model, and download them if they are not cached."""
    if not all(map(find_spec, ("torch", "transformers"))):
        raise ValueError(
            f"the features {features} need PyTorch and transformers; in the checkout, run: "
            'pip install ".[pretrained]"'
        )
    folder = Path(features).expanduser()
    if features not in SHORT_NAMES and folder.is_dir():
        return ModelFiles(
            folder.resolve().name, _check_model_folder(features, folder), _hash_model_files(folder)
        )
    if features.startswith((".", "~")) or folder.is_absolute() or features.count("/") > 1:
        raise ValueError(f"the model's folder {features} does not exist")
    name = SHORT_NAMES.get(features, features)
    folder = _check_model_folder(name, _get_snapshot(name))
    return ModelFiles(name, folder, folder.name)


def _get_snapshot(name: str) -> Path:
    """Return the folder of a Hugging Face model, downloading the model if necessary.

    A cached copy is preferred, so that a new upstream commit cannot silently change results.
    """
    from huggingface_hub import snapshot_download, try_to_load_from_cache

    # A cache made by transformers may lack this file, the only one that gives the image size.
    config = try_to_load_from_cache(
        name, "preprocessor_config.json", revision=_PINNED_REVISIONS.get(name)
    )
    if isinstance(config, str) and any(Path(config).parent.glob("model*.safetensors")):
        return Path(config).parent
    advice = f"Run `hf download {name} --local-dir DIR` elsewhere, and give DIR as the features"
    if is_offline():
        raise ValueError(f"RCUR_OFFLINE forbids the download of the model {name}. {advice}")
    try:
        return Path(
            snapshot_download(name, revision=_PINNED_REVISIONS.get(name), allow_patterns=_PATTERNS)
        )
    except Exception as error:  # huggingface_hub raises many exception types
        cause = str(error).strip().partition("\n")[0]
        raise ValueError(
            f"the model {name} could not be downloaded from Hugging Face ({cause}). Check its "
            f"name and the network. Without a network: {advice}"
        ) from error


def _check_model_folder(name: str, folder: Path) -> Path:
    if not (folder / "config.json").is_file():
        raise ValueError(f"{name} has no config.json, so it is not a transformers model")
    if not any(folder.glob("model*.safetensors")):
        raise ValueError(
            f"{name} has no model.safetensors. Weights in other formats can run code, so they are "
            "not loaded; save the model again with save_pretrained"
        )
    return folder


def _hash_model_files(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(path for pattern in _PATTERNS for path in folder.glob(pattern)):
        with path.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()[:40]
