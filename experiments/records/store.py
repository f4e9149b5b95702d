"""A results folder. Files are only ever added whole, so runs share one without locks.

records/    files of records
plans/      what each run set out to do, and on which data
failures/   the last error of each task that failed, with its traceback
truths/     the true labels of the problems
graphs/     pictures of affinities, from runs with graphs=true
runs/       each run's command, configs and log
damaged/    files that could not be read
stale/      marks on the records of a method that a recheck found to have changed
removed/    what `rcur remove` has moved aside, and marked records that were replaced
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
from .earlier_formats import plans_with_aliases, upgraded_plans, upgraded_records, with_aliases
from .file_format import COLUMNS, KEY, SETTING, DamagedFileError, decode, encode
from .location import find_base, update_base
from .plan import Plan
from .stale_marks import STALE, add_marks, is_marked, marks_for

_BRIEF = (*KEY, *SETTING, "config", "about", "code", "graphs", "histories", "finished", "error_pct")
_log = logging.getLogger(__name__)


# A program reads the bundled results and its folder after each run. The whole content is the key,
# so a file that has changed is read again. Callers get copies.
@lru_cache(maxsize=64)
def _decoded(content: bytes, path: Path) -> pd.DataFrame:
    return upgraded_records(decode(content, path), [*COLUMNS, "labels"])


class Store:
    """Reads and writes one results folder."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder).expanduser()

    @property
    def is_reference(self) -> bool:
        """Whether these are the bundled results, which no run may add to."""
        return (self.folder / ".reference").exists()

    @cached_property
    def base(self) -> Path:
        """The absolute directory from which the stored paths lead, even if the folder has moved."""
        return find_base(self.folder, self.read_plans)

    def locate(self, run_inputs: Iterable[Inputs]) -> None:
        """Update ``base`` at the start of a run, whose inputs have absolute paths."""
        self.base = update_base(self.folder, self.read_plans(), run_inputs)

    def files(self) -> list[Path]:
        """Return the files of records."""
        return sorted((self.folder / "records").glob("[!.]*.h5"))

    def read(self, brief: bool = False, plans: list[Plan] | None = None) -> pd.DataFrame:
        """Return every record once for each version of its code, with its ``labels``.

        A damaged file is set aside. ``brief`` leaves out the labels, and all figures but the error.
        ``plans`` are the folder's, if the caller has read them.
        """
        frames: dict[Path, pd.DataFrame | None] = {}
        # Another run may merge its files as we read: list again until nothing new appears.
        while unread := [path for path in self.files() if path not in frames]:
            frames.update({path: self._read_file(path, brief) for path in unread})
        found = [frame for frame in frames.values() if frame is not None]
        if not found:
            return pd.DataFrame(columns=[*COLUMNS, "labels"]).astype(COLUMNS)
        if self.is_reference:  # each record is there once, and in order
            return pd.concat(found, ignore_index=True)
        records = pd.concat(found, ignore_index=True)
        del found, frames
        records = with_aliases(records, self.read_plans() if plans is None else plans)
        # The rows are chosen and ordered by a few columns, so that the others are copied once.
        order = [*SETTING, *KEY, "finished"]
        rows = records[[*order, "code", "graphs", "histories"]]
        # Of two equal fits the first counts, unless the second was made to replace it.
        rows = rows.assign(is_stale=self.is_marked_stale(rows))
        rows = rows.sort_values(["is_stale", "finished"], kind="stable")
        rows = rows.drop_duplicates([*KEY, "code", "graphs", "histories"]).sort_values(order).index
        return records.take(rows).reset_index(drop=True)

    def _read_file(self, path: Path, brief: bool = False) -> pd.DataFrame | None:
        try:
            content = path.read_bytes()
            if brief:
                return upgraded_records(decode(content, path, _BRIEF), _BRIEF)
            return _decoded(content, path)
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
        """Write records as a new file."""
        path = self.folder / "records" / f"{uuid.uuid4().hex}.h5"
        write_atomically(path, encode(records))
        return path

    def move(self, method: str, aside: "Store", only: Collection[str] | None = None) -> int:
        """Move a method's records, failures and plans to another store. Return its fits' number.

        ``only`` may name the ids of its configurations. Each is written there before it is deleted
        here, so an interruption loses nothing.
        """

        def is_moved(records: pd.DataFrame) -> pd.Series:
            return (records["method"] == method) & (only is None or records["config_id"].isin(only))

        count = self._move_records(aside, is_moved)
        ids = {plan.configuration.id for plan in self.read_plans() if plan.method == method}
        ids &= ids if only is None else set(only)
        for path in (*self.folder.glob("failures/*.json"), *self.folder.glob("plans/*.json")):
            if any(f'"config_id": "{one}"' in path.read_text(errors="replace") for one in ids):
                (aside.folder / path.parent.name).mkdir(parents=True, exist_ok=True)
                path.replace(aside.folder / path.parent.name / path.name)
        return count

    def _move_records(self, aside: "Store", choose: Callable[[pd.DataFrame], Any]) -> int:
        """Move the records for which ``choose`` gives a true mask. Return their number."""
        count = 0
        for path in self.files():
            records = self._read_file(path)
            if records is not None and (is_moved := choose(records)).any():
                aside.add(records[is_moved])
                if not is_moved.all():
                    self.add(records[~is_moved])
                path.unlink(missing_ok=True)
                count += int(is_moved.sum())
        return count

    def mark_stale(self, method: str, before: float) -> None:
        """Mark as stale every record of a method that finished before a time."""
        marks = set()
        for path in self.files():  # `read` would leave out a fit's duplicates
            if (records := self._read_file(path)) is not None:
                is_old = (records["method"] == method) & (records["finished"] < before)
                marks.update(marks_for(records[is_old]))
        add_marks(self.folder, marks)

    def is_marked_stale(self, records: pd.DataFrame) -> np.ndarray:
        """Return a mask of the records that ``mark_stale`` has marked."""
        return is_marked(records, self._notes(STALE))

    def move_replaced(self, fits: Collection[tuple[Any, ...]], aside: "Store") -> int:
        """Move the marked records of those of these fits that have an unmarked record too."""
        if not self._notes(STALE):
            return 0
        stored = self.read(brief=True)
        replaced = set(record_keys(stored[~self.is_marked_stale(stored)])) & set(fits)

        def is_replaced(records: pd.DataFrame) -> np.ndarray:
            has_replacement = np.array([key in replaced for key in record_keys(records)], bool)
            return has_replacement & self.is_marked_stale(records)

        return self._move_records(aside, is_replaced)

    def add_plans(self, plans: Sequence[Plan | dict[str, Any]]) -> None:
        """Note what the jobs of one run set out to do, with the time and their order."""
        now = time.time()
        for number, plan in enumerate(plans):
            keys = plan.stored() if isinstance(plan, Plan) else plan
            name = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps(keys)).hex
            content = json.dumps({**keys, "time": now, "number": number})
            write_atomically(self.folder / "plans" / f"{name}.json", content)

    def add_plan(self, plan: Plan | dict[str, Any]) -> None:
        """Store the plan of one job."""
        self.add_plans([plan])

    def read_plans(self, coming: Sequence[Plan] = ()) -> list[Plan]:
        """Return the plans, oldest first, and after them those of a run that is to start."""
        return plans_with_aliases([*upgraded_plans(self._notes("plans")), *coming])

    def plans(self) -> list[dict[str, Any]]:
        """Return the plans as their files have them."""
        return [plan.stored() | {"time": plan.time} for plan in self.read_plans()]

    def add_failure(
        self, key: Iterable[Any], message: str, details: dict[str, Any] | None = None
    ) -> None:
        """Note why a task failed. It stays missing, so the next run tries it again."""
        note, details = dict(zip(KEY, key, strict=True)), dict(details or {})
        name = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps([note, details.get("code")])).hex
        lines = details.pop("traceback", "").splitlines()
        content = {**note, "message": message, "traceback": lines, **details}
        write_atomically(self.folder / "failures" / f"{name}.json", json.dumps(content, indent=1))

    def failure_notes(self) -> list[dict[str, Any]]:
        """Return the last failure of each task, with each version of its code."""
        return self._notes("failures")

    def failures(self) -> dict[tuple[Any, ...], str]:
        """Return an error of each task that has ever failed."""
        return {tuple(note[k] for k in KEY): note["message"] for note in self.failure_notes()}

    def _notes(self, kind: str) -> list[dict[str, Any]]:
        notes = []
        for path in sorted((self.folder / kind).glob("[!.]*.json")):
            try:
                notes.append(json.loads(path.read_bytes()))
            except ValueError:
                _log.warning("%s is damaged, and is ignored. It holds no results.", path)
        return notes


def reference_store() -> Store:
    """The project's own results: beside the package in a checkout, and inside it in a wheel."""
    return Store(Path(rcur.__path__[-1], "results"))


def record_keys(records: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Return each record's key, as ``Task.key`` gives it."""
    return list(zip(*(records[column].tolist() for column in KEY), strict=True))
