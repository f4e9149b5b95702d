"""The features that one network has computed on this machine, by each image's hash."""

import logging
import sqlite3
from contextlib import suppress
from pathlib import Path

import numpy as np

_TABLE = "create table if not exists features (image blob primary key, vector blob)"
_log = logging.getLogger(__name__)


class FeatureCache:
    """An SQLite file. Each batch is one transaction, so an interrupted run keeps what it had."""

    def __init__(self, path: Path) -> None:
        try:
            self._database = _opened(path)
        except (OSError, sqlite3.Error) as error:
            _log.warning("The features are not kept, since %s cannot be used: %s", path, error)
            self._database = sqlite3.connect(":memory:")
            self._database.execute(_TABLE)

    def get(self, image: bytes) -> np.ndarray | None:
        """Return the features of the image with this hash, if the cache has them."""
        with suppress(sqlite3.Error):
            query = "select vector from features where image = ?"
            if row := self._database.execute(query, (image,)).fetchone():
                return np.frombuffer(row[0], "<f4")
        return None

    def add(self, images: list[bytes], vectors: np.ndarray) -> None:
        """Keep the features of the images with these hashes, unless the disk refuses."""
        rows = zip(images, (vector.astype("<f4").tobytes() for vector in vectors), strict=True)
        with suppress(sqlite3.Error), self._database:
            self._database.executemany("insert or ignore into features values (?, ?)", rows)

    def close(self) -> None:
        """Close the file."""
        self._database.close()


def _opened(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(path, timeout=60)
    try:
        database.execute(_TABLE)
    except sqlite3.OperationalError:  # locked or read-only, and not damaged
        raise
    except sqlite3.DatabaseError:
        database.close()
        path.unlink()
        return _opened(path)
    return database
