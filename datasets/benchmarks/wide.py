"""Collections of labelled files that a YAML file lists, such as the 22 wide sets."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np

from rcur.options import check_integer
from rcur.views import rows_of

from ...conf.catalog import catalog
from ..download.digests import load_digests
from ..download.locate import Location, describe_roots, find_files
from ..problem import DataError, DataNotFoundError, Problem, seeded_order
from ..reading.files import File
from ..reading.load import load_file

_log = logging.getLogger(__name__)


def load_wide(data_dir: Location = None, max_points: int | None = 2000) -> list[Problem]:
    """Load the 22 sets of faces, words, tables, genes and embeddings in conf/dataset/wide.yaml."""
    return load_sets(catalog("dataset")["wide"]["sets"], data_dir, max_points)


def load_multi_view(
    data_dir: Location = None, sets: Mapping[str, Mapping[str, Any]] | None = None
) -> list[Problem]:
    """Load the 13 sets of conf/dataset/multi_view.yaml. Each ``X`` is a list of views.

    The files sort their points by class, so the points are shuffled with a fixed seed.
    """
    return _load(sets or catalog("dataset")["multi_view"]["sets"], data_dir, None, "multi_view")


def load_sets(
    sets: Mapping[str, Mapping[str, Any]], data_dir: Location = None, max_points: int | None = None
) -> list[Problem]:
    """Load one problem per set: a fixed, shuffled sample of at most ``max_points`` points.

    Each entry of ``sets`` gives a ``file``, an optional ``truth_file`` in the same folder, and
    keyword arguments of ``load_file``.
    """
    return _load(sets, data_dir, max_points, "wide")


def _load(
    sets: Mapping[str, Mapping[str, Any]],
    data_dir: Location,
    max_points: int | None,
    collection: str,
) -> list[Problem]:
    wanted = {name for spec in sets.values() for name in _file_names(spec)}
    found = find_files(data_dir, lambda path: path.rpartition("/")[2] in wanted, collection)
    files = {file.path.name: file for file in found if file.archive is None}
    if not files:
        raise DataNotFoundError(
            f"The sets were not found in {describe_roots(data_dir)}. Run `rcur fetch "
            f"{collection}`, or "
            "point data_dir= or RCUR_DATA at their unpacked folder."
        )
    present = [name for name, spec in sets.items() if set(_file_names(spec)) <= files.keys()]
    if absent := [name for name in sets if name not in present]:
        _log.warning(
            "The sets are incomplete: they lack %s. See `rcur fetch %s`.",
            ", ".join(absent),
            collection,
        )
    size = None if max_points is None else check_integer("max_points", max_points)
    return [_read_problem(name, dict(sets[name]), files, size) for name in present]


def _file_names(spec: Mapping[str, Any]) -> list[str]:
    return [spec[key] for key in ("file", "truth_file") if key in spec]


def _read_problem(
    name: str, spec: dict[str, Any], files: dict[str, File], size: int | None
) -> Problem:
    set_files = [files[file_name] for file_name in _file_names(spec)]
    collections = map(load_digests, ("suite", "wide", "multi_view"))  # the collections share files
    altered = any(
        digests.has_name(str(file)) and not digests.is_original(file)
        for digests, file in product(collections, set_files)
    )
    if "truth_file" in spec:
        spec["truth"] = str(files[spec.pop("truth_file")])
    with _quiet_reading():
        points = load_file(str(files[spec.pop("file")]), **spec)
    if points.labels is None:
        raise DataError(f"the set {name} has no labels; give it truth or truth_file")
    rows = np.array(seeded_order(range(len(points.labels)))[:size])  # files are sorted by class
    scored = None if points.scored is None else points.scored[rows]
    return Problem(
        name, name, rows_of(points.X, rows), points.labels[rows], scored=scored, altered=altered
    )


@contextmanager
def _quiet_reading() -> Iterator[None]:
    """Suppress the readers' warnings, since the YAML file specifies how to read each set."""
    log = logging.getLogger(load_file.__module__.rpartition(".")[0])
    before = log.level
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(before)
