"""Motion data sets stored as MATLAB track structs: KT3DMoSeg, MTPV, Hopkins12, and a user's."""

import logging
import os
import re
from pathlib import Path

from ..download.digests import load_digests
from ..download.locate import Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem
from ..reading.files import File, in_folder, in_zip, on_disk
from ..reading.formats import read_arrays
from ..reading.gaps import checked
from ..reading.labels import with_scored
from ..reading.points import Points
from ..reading.tracks import from_struct, is_truth_file, track_fields, trajectories
from .own_file import points_to_problem

_HOPKINS12_FILE = re.compile(r"/oc\dR\w+_Tracks\.mat$")

_log = logging.getLogger(__name__)


def load_kt3dmoseg(data_dir: Location = None) -> list[Problem]:
    """Load the 22 driving clips of Xu, Cheong and Li (2018), grouped by number of motions."""
    digests = load_digests("kt3dmoseg")
    files = _check_found("KT3DMoSeg", find_files(data_dir, digests.has_name, "kt3d"), 22, data_dir)
    return [
        _make_problem(_clip_name(f), _require_tracks(f), altered=not digests.is_original(f))
        for f in files
    ]


def load_mtpv(data_dir: Location = None) -> list[Problem]:
    """Load the 12 clips of MTPV62 that are not from Hopkins155. Label 0 is not scored."""
    digests = load_digests("mtpv")
    files = _check_found("MTPV", find_files(data_dir, digests.has_name, "mtpv"), 12, data_dir)
    return [
        _make_problem(
            _clip_name(file).rpartition("_")[2],
            _require_tracks(file),
            altered=not digests.is_original(file),
        )
        for file in files
    ]


def load_hopkins12(data_dir: Location = None) -> list[Problem]:
    """Load the 12 checkerboard clips of Hopkins12. This copy lacks the missing-entry masks."""
    files = _check_found(
        "Hopkins12", find_files(data_dir, _HOPKINS12_FILE.search, "hopkins12"), 12, data_dir
    )
    return [_make_problem(_clip_name(file), _require_tracks(file)) for file in files]


def load_tracks(path: str | os.PathLike[str] | None) -> list[Problem]:
    """Load each .mat file of labelled tracks in a folder or zip. Label 0 is not scored."""
    if path is None:
        raise DataError("dataset=tracks needs path=FOLDER, or a zip or a .mat file")
    root = Path(os.path.realpath(Path(path).expanduser()))
    if root.is_dir():
        files = [on_disk(file) for file in in_folder(root, 4)]
    elif root.suffix.lower() == ".zip" and root.is_file():
        files = list(in_zip(root))
    else:
        files = [on_disk(root)]
    clips = {file: _read_tracks(file) for file in files if file.path.suffix.lower() == ".mat"}
    if others := [file.path.name for file, points in clips.items() if points is None]:
        _log.warning("Skipping %s, which hold no labelled tracks.", ", ".join(others))
    stems = [_clip_name(file) for file in clips]
    problems = []
    for stem, (file, points) in zip(stems, clips.items(), strict=True):
        if points is None:
            continue
        # Clips that share a name are distinguished by their relative paths.
        name = stem if stems.count(stem) == 1 else str(file.path.relative_to(root.as_posix()))
        problems.append(_make_problem(name, points, origin=(str(file),)))
    if not problems:
        raise DataError(f"{path} holds no .mat file of labelled tracks")
    return problems


def _check_found(title: str, files: list[File], total: int, data_dir: Location) -> list[File]:
    """Return the files. Raise if there are none, and warn if there are fewer than ``total``."""
    if not files:
        raise DataNotFoundError(
            f"{title} was not found in {describe_roots(data_dir)}. Run `rcur fetch "
            f"{title.lower()}`, or point data_dir= or RCUR_DATA at its folder or zip."
        )
    if len(files) < total:
        _log.warning("%s is incomplete: found %d of its %d clips.", title, len(files), total)
    return files


def _clip_name(file: File) -> str:
    return re.sub(r"_(Tracks|truth)$", "", file.path.stem)


def _read_tracks(file: File) -> Points | None:
    """Return the labelled tracks in a .mat file, or None if the file has none."""
    arrays = read_arrays(file)
    if fields := track_fields(arrays):
        points = from_struct(file, arrays, fields[0])
    elif is_truth_file(arrays):
        points = Points(trajectories(arrays["x"]), None, arrays["s"].ravel(), "motion")
    else:
        return None
    points = checked(file, with_scored(points), None)
    return None if points.labels is None else points


def _require_tracks(file: File) -> Points:
    if (points := _read_tracks(file)) is None:
        raise DataError(f"{file} holds no labelled tracks")
    return points


def _make_problem(name: str, points: Points, **options: object) -> Problem:
    problem = points_to_problem(name, "", points, **options)
    problem.group = str(problem.n_clusters)
    return problem
