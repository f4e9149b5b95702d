"""An on-disk cache of one network's features, keyed by image hash."""

import logging
import sqlite3
from contextlib import suppress
from pathlib import Path

import numpy as np

_CREATE_TABLE = "create table if not exists features (image blob primary key, vector blob)"
_log = logging.getLogger(__name__)


class FeatureCache:
    """An SQLite cache. Each batch is a transaction, so an interrupted run loses no batch."""

    def __init__(self, path: Path) -> None:
        try:
            self._database = _open_database(path)
        except (OSError, sqlite3.Error) as error:
            _log.warning("The features are not cached, since %s cannot be used: %s", path, error)
            self._database = sqlite3.connect(":memory:")
            self._database.execute(_CREATE_TABLE)

    def get(self, image: bytes) -> np.ndarray | None:
        """Return the cached features of the image with this hash, or None."""
        with suppress(sqlite3.Error):
            query = "select vector from features where image = ?"
            if row := self._database.execute(query, (image,)).fetchone():
                return np.frombuffer(row[0], "<f4")
        return None

    def add(self, images: list[bytes], vectors: np.ndarray) -> None:
        """Store the features of the images with these hashes. Write errors are ignored."""
        rows = zip(images, (vector.astype("<f4").tobytes() for vector in vectors), strict=True)
        with suppress(sqlite3.Error), self._database:
            self._database.executemany("insert or ignore into features values (?, ?)", rows)

    def close(self) -> None:
        """Close the file."""
        self._database.close()


def _open_database(path: Path) -> sqlite3.Connection:
    """Open the cache file. A corrupt file is deleted and created again."""
    path.parent.mkdir(parents=True, exist_ok=True)
    database = sqlite3.connect(path, timeout=60)
    try:
        database.execute(_CREATE_TABLE)
    except sqlite3.OperationalError:  # locked or read-only, and not damaged
        raise
    except sqlite3.DatabaseError:
        database.close()
        path.unlink()
        return _open_database(path)
    return database
