"""Write finished records to disk within a second, however long the next fit takes."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import pandas as pd

from .store import Store

_INTERVAL = 1.0  # seconds between writes
_MERGE_AT = 60  # the number of small files that triggers a merge


class Writer:
    """Writes records to small files in a background thread, and merges those into larger files."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._records: list[dict[str, Any]] = []  # the records added since the last merge
        self._written = 0  # how many of those records are on disk
        self._small_files: list[Path] = []
        self._error: OSError | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if self._thread.ident:
            self._thread.join()
        self._flush()  # also after an error, since disk space may have been freed
        self._merge()

    def add(self, record: dict[str, Any]) -> None:
        """Queue a record for writing. Raise OSError if an earlier write failed."""
        if not self._thread.ident:  # start late: only a single-threaded process can fork workers
            self._thread.start()
        self._records.append(record)
        if self._error is not None:
            raise self._error

    def _keep_writing(self) -> None:
        try:
            while not self._closing.wait(_INTERVAL):
                self._flush()
                if len(self._small_files) >= _MERGE_AT:
                    self._merge()
        except OSError as error:
            self._error = error

    def _flush(self) -> None:
        if unwritten := self._records[self._written :]:
            self._small_files.append(self._store.add(pd.DataFrame(unwritten)))
            self._written += len(unwritten)

    def _merge(self) -> None:
        if len(self._small_files) > 1:
            with suppress(OSError):  # the small files hold the same records
                self._store.add(pd.DataFrame(self._records[: self._written]))
                for path in self._small_files:
                    path.unlink()
        del self._records[: self._written]
        self._small_files, self._written = [], 0
