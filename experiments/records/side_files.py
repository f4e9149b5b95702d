"""The files stored beside the records: true labels, and sketches for figures.

With the true labels, any measure can be computed later from the stored predictions. A sketch is a
small array: a picture of a fit's affinity matrix, or a sample of its embedding.
"""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from .atomic import write_atomically
from .names import digest

GRAPHS, EMBEDDINGS = "graphs", "embeddings"  # the folders of the two kinds of sketch
SAMPLE = 1000  # the number of points kept from an embedding
Truth = tuple[np.ndarray, Any]  # the labels, and a mask or slice that selects the scored points


def add_truths(folder: Path, truths: dict[str, Truth]) -> None:
    """Store true labels, keyed by problem fingerprint, unless they are already stored."""
    names, codes = [], []
    for labels, scored in truths.values():
        classes, scored_codes = np.unique(labels[scored], return_inverse=True)
        codes.append(np.full(len(labels), -1, np.int32))
        codes[-1][scored] = scored_codes
        names.append(classes.tolist())
    classes_text = json.dumps(names, default=str)
    path = folder / "truths" / f"{digest(list(truths), classes_text)}.npz"
    if path.exists():
        path.touch()  # classes may be renamed, and the newest file's names are used
        return
    ends = np.cumsum([len(problem_codes) for problem_codes in codes])
    arrays = {"fingerprints": list(truths), "classes": classes_text, "ends": ends}
    _save(path, codes=np.concatenate(codes), **arrays)


def read_truths(folder: Path) -> dict[str, Truth]:
    """Return the true labels of the scored points and the mask of those points, by fingerprint."""
    truths = {}
    for path in sorted(folder.glob("truths/[!.]*.npz"), key=lambda path: path.stat().st_mtime_ns):
        with np.load(path) as file:
            codes = np.split(file["codes"], file["ends"][:-1])
            names = json.loads(str(file["classes"]))
            for key, classes, problem_codes in zip(file["fingerprints"], names, codes, strict=True):
                is_scored = problem_codes >= 0
                truths[str(key)] = np.array(classes)[problem_codes[is_scored]], is_scored
    return truths


def sample_rows(n_points: int) -> np.ndarray:
    """Return the indices of the points to plot. The sample is the same for every method."""
    return np.sort(np.random.default_rng(0).permutation(n_points)[:SAMPLE])


def add_sketch(
    kind: str, folder: Path, config_id: str, fingerprint: str, code: str, array: np.ndarray
) -> None:
    """Store a picture of a fit's affinity matrix, or a sample of the fit's embedding."""
    _save(folder / kind / f"{digest((config_id, fingerprint, code))}.npz", sketch=array)


def read_sketch(
    kind: str, folder: Path, config_id: str, fingerprint: str, code: str
) -> np.ndarray | None:
    """Return the array that ``add_sketch`` stored for a fit, or None if there is none."""
    path = folder / kind / f"{digest((config_id, fingerprint, code))}.npz"
    if not path.is_file():
        return None
    with np.load(path) as file:
        return np.asarray(file[file.files[0]], np.float64)


def _save(path: Path, **arrays: Any) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    write_atomically(path, buffer.getvalue())
