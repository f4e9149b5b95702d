"""``Store``: a results folder. Files are added atomically, so concurrent runs need no locks.

records/    record files
plans/      the fits that each run requested, and the data that it used
failures/   the last error of each failed task, with its traceback
truths/     the true labels of the problems
graphs/     pictures of affinity matrices, from runs with graphs=true
runs/       each run's command, configs and log
damaged/    files that could not be read
stale/      stale marks for the records of methods that failed a recheck
removed/    files moved aside by `rcur remove`, and marked records that were replaced
"""

import json
import logging
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rcur

from ..inputs.input import Inputs
from .atomic import write_atomically
from .earlier_formats import plans_with_aliases, upgrade_plans, upgrade_records, with_aliases
from .file_format import COLUMNS, KEY, SETTING, DamagedFileError, decode, encode
from .location import find_base, update_base
from .plan import Plan
from .stale_marks import STALE, add_marks, is_marked, list_marks

_BRIEF_COLUMNS = (
    *KEY,
    *SETTING,
    "config",
    "about",
    "code",
    "graphs",
    "histories",
    "finished",
    "error_pct",
)
_log = logging.getLogger(__name__)


# Cached, because a program reads the bundled results and its own folder after every run. The cache
# key is the whole content, so a changed file is decoded again. Store.read returns copies.
@lru_cache(maxsize=64)
def _decode_cached(content: bytes, path: Path) -> pd.DataFrame:
    return upgrade_records(decode(content, path), [*COLUMNS, "labels"])


class Store:
    """Reads and writes one results folder."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()

    @property
    def is_reference(self) -> bool:
        """Whether the folder holds the bundled results, which are read-only for runs."""
        return (self.folder / ".reference").exists()

    @cached_property
    def base(self) -> Path:
        """The absolute directory that stored paths are relative to, even after a move."""
        return find_base(self.folder, self.read_plans)

    def locate(self, run_inputs: Iterable[Inputs]) -> None:
        """Update ``base`` at the start of a run, given the run's inputs with absolute paths."""
        self.base = update_base(self.folder, self.read_plans(), run_inputs)

    def files(self) -> list[Path]:
        """Return the paths of the record files."""
        return sorted((self.folder / "records").glob("[!.]*.h5"))

    def read(self, brief: bool = False, plans: list[Plan] | None = None) -> pd.DataFrame:
        """Return the records and their ``labels``, with one row per fit and code version.

        Damaged files are moved to damaged/. ``brief`` omits the labels and every measure except the
        error. A caller that has already read the folder's plans can pass them as ``plans``.
        """
        frames: dict[Path, pd.DataFrame | None] = {}
        # Another run may merge its files meanwhile, so list them again until none is new.
        while unread := [path for path in self.files() if path not in frames]:
            for path in unread:
                frames[path] = self._read_file(path, brief)
        found = [frame for frame in frames.values() if frame is not None]
        if not found:
            return pd.DataFrame(columns=[*COLUMNS, "labels"]).astype(COLUMNS)
        if self.is_reference:  # bundled records are already unique and sorted
            return pd.concat(found, ignore_index=True)
        records = pd.concat(found, ignore_index=True)
        del found, frames
        records = with_aliases(records, self.read_plans() if plans is None else plans)
        # Select and sort the rows using only a few columns, so that the rest are copied once.
        order = [*SETTING, *KEY, "finished"]
        rows = records[[*order, "code", "graphs", "histories"]]
        # Of two duplicate fits keep the earlier one, unless it is marked as stale.
        rows = rows.assign(is_stale=self.is_marked_stale(rows))
        rows = rows.sort_values(["is_stale", "finished"], kind="stable")
        rows = rows.drop_duplicates([*KEY, "code", "graphs", "histories"]).sort_values(order).index
        return records.take(rows).reset_index(drop=True)

    def _read_file(self, path: Path, brief: bool = False) -> pd.DataFrame | None:
        """Return a file's records, or None if the file has disappeared or is damaged."""
        try:
            content = path.read_bytes()
            if brief:
                return upgrade_records(decode(content, path, _BRIEF_COLUMNS), _BRIEF_COLUMNS)
            return _decode_cached(content, path)
        except FileNotFoundError:
            return None
        except DamagedFileError as error:
            aside = self.folder / "damaged" / f"{path.name}.{uuid.uuid4().hex[:6]}.damaged"
            outcome = "It could not be moved, and is skipped"
            with suppress(OSError):
                aside.parent.mkdir(exist_ok=True)
                path.rename(aside)
                outcome = f"It is set aside as {aside}"
            _log.warning("%s is damaged (%s). %s; a run redoes its work.", path, error, outcome)
            return None

    def add(self, records: pd.DataFrame) -> Path:
        """Write records to a new file, and return its path."""
        path = self.folder / "records" / f"{uuid.uuid4().hex}.h5"
        write_atomically(path, encode(records))
        return path

    def move(self, method: str, aside: "Store", only: Collection[str] | None = None) -> int:
        """Move a method's records, failures and plans to the store ``aside``.

        Return the number of records moved. ``only`` restricts the move to the given configuration
        ids. Everything is written to ``aside`` before being deleted here, so an interruption loses
        nothing.
        """

        def is_moved(records: pd.DataFrame) -> pd.Series:
            return (records["method"] == method) & (only is None or records["config_id"].isin(only))

        count = self._move_records(aside, is_moved)
        ids = {plan.configuration.id for plan in self.read_plans() if plan.method == method}
        if only is not None:
            ids &= set(only)
        for path in (*self.folder.glob("failures/*.json"), *self.folder.glob("plans/*.json")):
            markers = (f'"config_id": "{config_id}"' for config_id in ids)
            if any(marker in path.read_text(errors="replace") for marker in markers):
                (aside.folder / path.parent.name).mkdir(parents=True, exist_ok=True)
                path.replace(aside.folder / path.parent.name / path.name)
        return count

    def _move_records(self, aside: "Store", choose: Callable[[pd.DataFrame], Any]) -> int:
        """Move the records selected by the mask that ``choose`` returns. Return how many moved."""
        count = 0
        for path in self.files():
            records = self._read_file(path)
            if records is None:
                continue
            is_moved = choose(records)
            if is_moved.any():
                aside.add(records[is_moved])
                if not is_moved.all():
                    self.add(records[~is_moved])
                path.unlink(missing_ok=True)
                count += int(is_moved.sum())
        return count

    def mark_stale(self, method: str, before: float) -> None:
        """Mark as stale every record of a method that finished before the time ``before``."""
        marks = set()
        for path in self.files():  # `read` would leave out a fit's duplicates
            records = self._read_file(path)
            if records is not None:
                is_old = (records["method"] == method) & (records["finished"] < before)
                marks.update(list_marks(records[is_old]))
        add_marks(self.folder, marks)

    def is_marked_stale(self, records: pd.DataFrame) -> np.ndarray:
        """Return a mask of the records that ``mark_stale`` has marked."""
        return is_marked(records, self._read_json_files(STALE))

    def move_replaced(self, fits: Collection[tuple[Any, ...]], aside: "Store") -> int:
        """Move marked records to ``aside`` if they have a replacement. Return how many moved.

        A replacement is an unmarked record of the same fit. Only the keys in ``fits`` are
        considered.
        """
        if not self._read_json_files(STALE):
            return 0
        stored = self.read(brief=True)
        replaced = set(record_keys(stored[~self.is_marked_stale(stored)])) & set(fits)

        def is_replaced(records: pd.DataFrame) -> np.ndarray:
            has_replacement = np.array([key in replaced for key in record_keys(records)], bool)
            return has_replacement & self.is_marked_stale(records)

        return self._move_records(aside, is_replaced)

    def add_plans(self, plans: Sequence[Plan | dict[str, Any]]) -> None:
        """Store the plans of one run's jobs, with the current time and their order."""
        now = time.time()
        for number, plan in enumerate(plans):
            keys = plan.stored() if isinstance(plan, Plan) else plan
            # The name is a hash of the plan, so a repeated run overwrites its earlier file.
            name = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(keys)).hex
            content = json.dumps({**keys, "time": now, "number": number})
            write_atomically(self.folder / "plans" / f"{name}.json", content)

    def add_plan(self, plan: Plan | dict[str, Any]) -> None:
        """Store the plan of one job."""
        self.add_plans([plan])

    def read_plans(self, coming: Sequence[Plan] = ()) -> list[Plan]:
        """Return the stored plans, oldest first, followed by the not yet stored ``coming``."""
        return plans_with_aliases([*upgrade_plans(self._read_json_files("plans")), *coming])

    def plans(self) -> list[dict[str, Any]]:
        """Return the plans as dictionaries, in the form of their JSON files."""
        return [plan.stored() | {"time": plan.time} for plan in self.read_plans()]

    def add_failure(
        self, key: Iterable[Any], message: str, details: dict[str, Any] | None = None
    ) -> None:
        """Store a failed task's error. The task gets no record, so the next run retries it."""
        note, details = dict(zip(KEY, key, strict=True)), dict(details or {})
        name = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps([note, details.get("code")])).hex
        lines = details.pop("traceback", "").splitlines()
        content = {**note, "message": message, "traceback": lines, **details}
        write_atomically(self.folder / "failures" / f"{name}.json", json.dumps(content, indent=1))

    def failure_notes(self) -> list[dict[str, Any]]:
        """Return the last failure of each task and code version, as parsed JSON."""
        return self._read_json_files("failures")

    def failures(self) -> dict[tuple[Any, ...], str]:
        """Return an error message for each task that has ever failed, by task key."""
        return {tuple(note[k] for k in KEY): note["message"] for note in self.failure_notes()}

    def _read_json_files(self, subfolder: str) -> list[dict[str, Any]]:
        """Parse the JSON files in a subfolder, skipping damaged files with a warning."""
        contents = []
        for path in sorted((self.folder / subfolder).glob("[!.]*.json")):
            try:
                contents.append(json.loads(path.read_bytes()))
            except ValueError:
                _log.warning("%s is damaged, and is ignored. It holds no results.", path)
        return contents


def reference_store() -> Store:
    """Return the bundled results: beside the package in a checkout, or inside it in a wheel."""
    return Store(Path(rcur.__path__[-1], "results"))


def record_keys(records: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Return each record's key, in the same form as ``Task.key``."""
    return list(zip(*(records[column].tolist() for column in KEY), strict=True))
