"""Read tracks from a long table (a row per track and frame) or a wide one (a row per track)."""

import logging
import re
from dataclasses import replace

import numpy as np

from rcur.tracks import frames_axis

from ..problem import DataError
from .columns import assign_roles, find_column
from .formats.base import Column, ReadOptions, Table, check_cells
from .formats.delimited.numbers import MISSING
from .formats.delimited.titles import LABEL_WORDS
from .ledger import Ledger
from .points import Points
from .tables import check_numbers
from .track_arrays import is_mask_name, mask_unseen_constant, visibility_from_masks

_PLACE = r"(?i)((pos|position|centroid|center|centre)[\W_]?)?%s([\W_]?(pos|px|\(px\)|\[px\]))?"
# For each role, the titles that it may have, the most specific first.
_FRAME = (r"(?i)frames?([\W_]?(id|idx|index|no|nr|number))?", r"(?i)t|time|slice|position_t")
_TRACK = (
    r"(?i)(particle|track|trajectory|tracklet)([\W_]?(id|idx|index|no|nr|number))?",
    r"(?i)(point|object|feature)([\W_]?id)?|id",
)
_NUMBERED = re.compile(
    r"(?i)(?P<axis>[xy])[\W_]?(?P<frame>\d+)|[a-z]*(?P<first>\d+)[\W_]?(?P<last>[xy])"
)
_log = logging.getLogger(__name__)


def tracks_in_table(name: object, table: Table, how: ReadOptions) -> Points | None:
    """Return the tracks if the column titles show a table of tracks, or else None."""
    if how.layout in ("rows", "cube") or how.transpose:
        return None
    return _read_long_table(name, table, how) or _read_wide_table(name, table, how)


def _find_titled(columns: list[Column], *patterns: str) -> Column | None:
    """Return the first column whose title matches a pattern, trying the patterns in order."""
    found = (c for pattern in patterns for c in columns if re.fullmatch(pattern, c.title or ""))
    return next(found, None)


def _read_long_table(name: object, table: Table, how: ReadOptions) -> Points | None:
    """Return the tracks of a table with columns for x, y, the frame and the track, or None."""
    ignored = [find_column(table.columns, wanted) for wanted in how.ignore]
    columns = [column for column in table.columns if column not in ignored]
    numeric = [column for column in columns if column.values is not None]
    x = _find_titled(numeric, _PLACE % "x")
    y = _find_titled(numeric, _PLACE % "y")
    frame = _find_titled(numeric, *_FRAME)
    given = how.track_column is not None
    track = find_column(columns, str(how.track_column)) if given else _find_titled(columns, *_TRACK)
    if x is None or y is None or frame is None:
        if given:
            raise DataError(f"{name}: --track-column needs columns titled x, y and frame")
        return None
    if track is None or len(set(track.text)) == len(track.text):
        frames_repeat = 2 * len(set(frame.text)) <= len(frame.text)
        if frames_repeat and re.fullmatch(_FRAME[0], frame.title or ""):
            raise DataError(
                f"{name} has x, y and a frame in each row, but no column is known to name the "
                "tracks; give --track-column COLUMN, or --layout rows"
            )
        return None
    check_numbers(name, table, [frame], replace(how, missing=None))
    check_numbers(name, table, [x, y], replace(how, missing="keep"))

    cells, rows = np.array(track.text), Ledger(name, "rows", table.shape[0])
    linked = ~np.isin(np.char.lower(cells), list(MISSING))
    rows.leave_out((~linked).sum(), "Skipping %d rows that belong to no track.", (~linked).sum())
    names = list(dict.fromkeys(cells[linked].tolist()))
    if track.values is not None:
        value_of = dict(zip(cells.tolist(), track.values, strict=True))
        names.sort(key=value_of.__getitem__)
    number_of = {track_name: number for number, track_name in enumerate(names)}
    tracks = np.array([number_of[cell] for cell in cells[linked].tolist()], int)
    times, frames = np.unique(np.asarray(frame.values)[linked], return_inverse=True)
    check_cells(name, len(names), len(times), 2)
    slots, first_rows = np.unique(tracks * len(times) + frames, return_index=True)
    if len(slots) < len(tracks):
        again = np.setdiff1d(np.arange(len(tracks)), first_rows)[0]
        raise DataError(
            f"{name}: {track.title} {names[tracks[again]]} has two rows for {frame.title} "
            f"{times[frames[again]]:g}; give --track-column COLUMN, or --layout rows"
        )
    rows.close(len(slots))

    def spread(column: Column, fill: float) -> np.ndarray:
        """Arrange a column's values as tracks × frames, with ``fill`` where there is no row."""
        grid = np.full((len(names), len(times)), fill)
        grid[tracks, frames] = np.asarray(column.values)[linked]
        return grid

    others = [column for column in columns if column not in (x, y, frame, track)]
    places = np.dstack([spread(x, np.nan), spread(y, np.nan)])
    masks = [c for c in others if c.values is not None and is_mask_name(c.title or "", how)]
    seen = visibility_from_masks(name, places, {c.title or "": spread(c, 0.0) for c in masks}, how)
    truth = _choose_label_column(others, how)
    _log.info(
        "Reading a row for each %s and %s, with %s and %s.",
        track.title,
        frame.title,
        x.title,
        y.title,
    )
    ledger = Ledger(name, "columns", len(table.columns))
    for column in table.columns:
        if column is truth:
            ledger.leave_out(1, "Taking %s as labels.", column)
        elif column not in (x, y, frame, track, *masks):
            ledger.leave_out(1, "Leaving out %s, which is no part of the tracks.", column)
    ledger.close(4 + len(masks))
    labels = None
    if truth is not None:
        of_rows = np.array(truth.text)[linked]
        labels = of_rows[np.unique(tracks, return_index=True)[1]]
        if (labels[tracks] != of_rows).any():
            raise DataError(f"{name}: {truth} changes along a track; give --label-column none")
    places = mask_unseen_constant(np.where(seen[:, :, None], places, np.nan), how)
    return Points(places.reshape(len(names), -1), names, labels, "motion")


def _choose_label_column(columns: list[Column], how: ReadOptions) -> Column | None:
    if how.label_column is None:
        titled = (
            c for c in columns if len(c.title or "") > 1 and LABEL_WORDS.fullmatch(c.title or "")
        )
        # Some trackers use the title "label" for a unique name of each row.
        return next((c for c in titled if len(set(c.text)) < len(c.text)), None)
    return None if how.label_column == "none" else find_column(columns, how.label_column)


def _read_wide_table(name: object, table: Table, how: ReadOptions) -> Points | None:
    """Return the tracks of a table with the columns x0, y0, x1, y1 and so on, or None."""
    ignored = [find_column(table.columns, wanted) for wanted in how.ignore]
    by_place = {}
    for column in table.columns:
        if column not in ignored and (found := _NUMBERED.fullmatch(column.title or "")):
            frame, axis = found["frame"] or found["first"], found["axis"] or found["last"]
            by_place[int(frame), axis.lower()] = column
    frames = sorted({frame for frame, _ in by_place})
    is_whole = len(by_place) == 2 * len(frames) and all(
        c.values is not None for c in by_place.values()
    )
    # Two positions might be the corners of a bounding box.
    if not is_whole or len(frames) < (2 if how.layout == "tracks" else 3):
        return None
    ordered = [by_place[frame, axis] for frame in frames for axis in "xy"]
    check_numbers(name, table, ordered, replace(how, missing="keep"))
    places = np.stack([np.asarray(column.values, float) for column in ordered], axis=1)
    places = mask_unseen_constant(places.reshape(-1, len(frames), 2), how)
    if how.layout != "tracks" and frames_axis(places) != 1:
        raise DataError(
            f"{name} has columns of x and y, but its rows do not move like tracks; give "
            "--layout tracks, or --layout rows"
        )
    _log.info("Reading each row as a track of %d frames (--layout rows does not).", len(frames))
    others = [column for column in table.columns if column not in set(ordered)]
    names = labels = None
    if others:
        roles = assign_roles(name, others, how.label_column, how.ignore)
        for column in roles.features:
            _log.warning("Leaving out %s, which is no part of the tracks.", column)
        names = roles.names.text if roles.names else None
        labels = np.array(roles.labels.text) if roles.labels else None
    return Points(places.reshape(len(places), -1), names, labels, "motion")
