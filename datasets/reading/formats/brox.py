"""The track format of the Freiburg-Berkeley benchmark, from Brox and Malik's tracker.

The numbers of frames and of tracks come first. Each track has a line with its label and its length,
and then a line with x, y and the frame for each observation.
"""

import re

import numpy as np

from ...problem import DataError
from ..files import File
from ..ledger import Ledger
from .base import Contents, ReadOptions, check_cells
from .delimited.text import check_text_size, decode, split_lines

SUFFIXES = ()
_START = re.compile(rb"\s*\d+ *\r?\n\d+ *\r?\n-?\d+ +\d+ *\r?\n\S+ +\S+ +\d+ *\r?\n")


def claims(content: bytes) -> bool:
    """Return whether the content starts with the two counts and a first track."""
    return bool(_START.match(content[:300].removeprefix(b"\xef\xbb\xbf")))


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the tracks, and their labels unless all are the same."""
    check_text_size(file, content)
    every_line = split_lines(decode(file, content, how.encoding))
    lines = [(number, line) for number, line in enumerate(every_line, 1) if line.strip()]
    frames, count = int(lines[0][1]), int(lines[1][1])
    check_cells(file, count, frames, 2)
    tracks, labels = np.full((count, frames, 2), np.nan), np.empty(count, int)
    at = 2  # the position in `lines` of the next track
    for track in range(count):
        if at >= len(lines):
            raise DataError(f"{file} is cut off: it declares {count:,} tracks, and has {track:,}")
        try:
            labels[track], length = map(int, lines[at][1].split())
            block = [line.split() for _, line in lines[at + 1 : at + 1 + length]]
            sightings = np.array(block, float).reshape(length, 3)
            times = sightings[:, 2].astype(int)
            if (times < 0).any() or len(set(times)) < length:
                raise ValueError("a frame is negative, or comes twice")
            tracks[track, times] = sightings[:, :2]
        except (ValueError, IndexError) as error:
            where = f"{file}, line {lines[at][0]}"
            raise DataError(f"{where}: this track is cut off, or is not x y frame") from error
        at += 1 + length
    ledger, blank = Ledger(file, "lines", len(every_line)), len(every_line) - len(lines)
    ledger.leave_out(2, "The first two lines are a Freiburg-Berkeley header.", expected=True)
    ledger.leave_out(blank, "Skipping %d blank lines.", blank, expected=True)
    ledger.close(at - 2)
    items: dict[str, np.ndarray] = {"tracks": tracks}
    if len(set(labels)) > 1:
        items["labels"] = labels
    return Contents(items, points="tracks", tracks=True)
