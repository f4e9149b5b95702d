"""Stale marks, for a method whose output changed although none of its recorded inputs did.

A mark identifies a record by configuration id and finish time. The record file therefore stays
unchanged, and a later fit with the same inputs is not marked.
"""

import json
import uuid
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from .atomic import write_atomically

STALE = "stale"  # the subfolder that holds the marks
Mark = tuple[str, float]  # a configuration id and a finish time


def list_marks(records: pd.DataFrame) -> list[Mark]:
    """Return the mark that identifies each record."""
    return list(zip(records["config_id"].tolist(), records["finished"].tolist(), strict=True))


def add_marks(folder: Path, marks: Iterable[Mark]) -> None:
    """Write stale marks to a new file in a results folder."""
    write_atomically(
        folder / STALE / f"{uuid.uuid4().hex}.json", json.dumps({"fits": sorted(marks)})
    )


def is_marked(records: pd.DataFrame, mark_files: list[dict[str, list[Mark]]]) -> np.ndarray:
    """Return a mask of the marked records, given the parsed JSON of the mark files."""
    marks = {tuple(mark) for mark_file in mark_files for mark in mark_file["fits"]}
    if not marks:
        return np.zeros(len(records), bool)
    return np.array([mark in marks for mark in list_marks(records)], bool)
