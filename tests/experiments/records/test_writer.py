"""The thread that writes a run's records."""

import time

from helpers import ROOT
from rcur.experiments.records import writer
from rcur.experiments.records.file_format import decode
from rcur.experiments.records.store import Store


def test_each_record_is_stored_once_through_many_merges(monkeypatch):
    monkeypatch.setattr(writer, "_INTERVAL", 0.001)
    monkeypatch.setattr(writer, "_MERGE_AT", 2)
    record, store = Store(ROOT / "tests/data/format_4").read().iloc[0].to_dict(), Store("outputs")
    with writer.Writer(store) as records:
        for trial in range(60):
            records.add(record | {"trial": trial})
            time.sleep(0.005)
    stored = [trial for path in store.files() for trial in decode(path.read_bytes(), path)["trial"]]
    assert sorted(stored) == list(range(60))
