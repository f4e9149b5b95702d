"""Marks on the records of a method that has changed in a way that no recorded input shows.

A mark names a record by its configuration and the time at which it finished, so the record's file
stays as it is, and a later fit with the same inputs is not marked.
"""

import json
import uuid
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from .atomic import write_atomically

STALE = "stale"  # the folder of the marks
Mark = tuple[str, float]


def marks_for(records: pd.DataFrame) -> list[Mark]:
    """Return the mark that would name each record."""
    return list(zip(records["config_id"].tolist(), records["finished"].tolist(), strict=True))


def add_marks(folder: Path, marks: Iterable[Mark]) -> None:
    """Store marks in a results folder."""
    write_atomically(
        folder / STALE / f"{uuid.uuid4().hex}.json", json.dumps({"fits": sorted(marks)})
    )


def is_marked(records: pd.DataFrame, notes: list[dict[str, list[Mark]]]) -> np.ndarray:
    """Return a mask of the records that are named in these files' contents."""
    marks = {tuple(mark) for note in notes for mark in note["fits"]}
    if not marks:
        return np.zeros(len(records), bool)
    return np.array([mark in marks for mark in marks_for(records)], bool)
