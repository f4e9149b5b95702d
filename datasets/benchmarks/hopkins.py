"""The Hopkins155 motion benchmark (Tron and Vidal, 2007)."""

import logging
import re

import numpy as np

from ..download.digests import load_digests
from ..download.locate import HOPKINS_FILE, Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem
from ..reading.files import File
from ..reading.formats import read_arrays
from ..reading.tracks import is_truth_file, trajectories

N_SEQUENCES = 155


def hopkins_files(data_dir: Location = None) -> list[File]:
    """Return the ``<name>_truth.mat`` files found in the data folders."""
    return find_files(data_dir, HOPKINS_FILE.search, "hopkins")


def load_hopkins155(data_dir: Location = None) -> list[Problem]:
    """Load the Hopkins155 sequences, which have two or three motions.

    A point is its trajectory (x₁, y₁, 1, x₂, y₂, 1, …) in normalised coordinates: the ones
    are part of the paper's matrix. Groups are C2, T2, A2, C3, T3 and A3: checkerboard,
    traffic or articulated, and the number of motions.

    Parameters
    ----------
    data_dir : path, optional
        A folder or zip. By default RCUR_DATA, then ./data.
    """
    files = hopkins_files(data_dir)
    if not files:
        raise DataNotFoundError(
            f"Hopkins155 was not found in {describe_roots(data_dir)}. Run `rcur fetch hopkins`, "
            "or point data_dir= or RCUR_DATA at its folder or zip."
        )
    # The archive also holds `dancing`, which has more motions and is not one of the 155.
    problems = [p for p in map(read_sequence, files) if p.n_clusters <= 3]
    if len(problems) != N_SEQUENCES:
        logging.getLogger(__name__).warning(
            "Hopkins155 is incomplete: found %d of its %d sequences.", len(problems), N_SEQUENCES
        )
    return sorted(problems, key=lambda problem: problem.name)


def read_sequence(file: File) -> Problem:
    """Read one ``<name>_truth.mat`` file as a problem."""
    arrays = read_arrays(file)
    if not is_truth_file(arrays):
        raise DataError(f"{file} lacks x (3 × points × frames) or s (a label for each point)")
    name, labels = file.path.parent.name, arrays["s"].ravel().astype(int)
    group = f"{category(name)}{len(np.unique(labels))}"
    altered = not load_digests("hopkins").is_original(file)
    return Problem(name, group, trajectories(arrays["x"]), labels - labels.min(), altered=altered)


def get_scene_name(name: str) -> str:
    """Return the name of a sequence's recording: ``cars3_g12`` is a subset of ``cars3``."""
    return re.sub(r"_g\d\d$", "", name)


def category(name: str) -> str:
    """Return C (checkerboard), T (traffic) or A (articulated).

    The category is inferred from the sequence's name, because the files do not store one.
    """
    if name[0].isdigit() or name.startswith("three-cars"):
        return "C"
    return "T" if name.startswith(("cars", "truck", "kanatani1", "kanatani2")) else "A"
