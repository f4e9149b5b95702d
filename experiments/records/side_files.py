"""What a results folder keeps beside its records: true labels, and sketches for figures.

With the true labels, any measure can be computed later from the stored labels.
"""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from .atomic import write_atomically
from .names import digest

GRAPHS, EMBEDDINGS = "graphs", "embeddings"  # the folders of the two kinds of sketch
SAMPLE = 1000  # the points of an embedding that are kept
Truth = tuple[np.ndarray, Any]  # the labels, and a mask or a slice of those that are scored


def add_truths(folder: Path, truths: dict[str, Truth]) -> None:
    """Keep these problems' labels under their fingerprints, unless they are there already."""
    names, codes = [], []
    for labels, scored in truths.values():
        classes, of_scored = np.unique(labels[scored], return_inverse=True)
        codes.append(np.full(len(labels), -1, np.int32))
        codes[-1][scored] = of_scored
        names.append(classes.tolist())
    classes_text = json.dumps(names, default=str)
    path = folder / "truths" / f"{digest(list(truths), classes_text)}.npz"
    if path.exists():
        path.touch()  # a class may be renamed, and the latest name counts
        return
    ends = np.cumsum([len(of_problem) for of_problem in codes])
    arrays = {"fingerprints": list(truths), "classes": classes_text, "ends": ends}
    _save(path, codes=np.concatenate(codes), **arrays)


def read_truths(folder: Path) -> dict[str, Truth]:
    """Return by fingerprint the true labels of the scored points, and those points' mask."""
    found = {}
    for path in sorted(folder.glob("truths/[!.]*.npz"), key=lambda path: path.stat().st_mtime_ns):
        with np.load(path) as file:
            codes = np.split(file["codes"], file["ends"][:-1])
            names = json.loads(str(file["classes"]))
            for key, classes, own in zip(file["fingerprints"], names, codes, strict=True):
                found[str(key)] = np.array(classes)[own[own >= 0]], own >= 0
    return found


def sample_rows(n_points: int) -> np.ndarray:
    """Return the points that are drawn, which are the same for every method."""
    return np.sort(np.random.default_rng(0).permutation(n_points)[:SAMPLE])


def add_sketch(
    kind: str, folder: Path, config_id: str, fingerprint: str, code: str, array: np.ndarray
) -> None:
    """Keep the picture of one fit's graph, or a sample of its embedding."""
    _save(folder / kind / f"{digest((config_id, fingerprint, code))}.npz", sketch=array)


def read_sketch(
    kind: str, folder: Path, config_id: str, fingerprint: str, code: str
) -> np.ndarray | None:
    """Return what ``add_sketch`` has kept, or None."""
    path = folder / kind / f"{digest((config_id, fingerprint, code))}.npz"
    if not path.is_file():
        return None
    with np.load(path) as file:
        return np.asarray(file[file.files[0]], np.float64)


def _save(path: Path, **arrays: Any) -> None:
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    write_atomically(path, buffer.getvalue())
