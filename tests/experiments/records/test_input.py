"""Inputs keep the text under which the releases stored them."""

import pytest

from rcur.experiments.inputs.input import Input, Kind, pack, unpack


@pytest.mark.parametrize(
    "key, kind, name, path",
    [
        ("file ../my code/a.py", Kind.FILE, "../my code/a.py", "../my code/a.py"),
        ("script C:/run.py:mine", Kind.SCRIPT, "C:/run.py:mine", "C:/run.py"),
        ("settings m.yaml", Kind.SETTINGS, "m.yaml", "m.yaml"),
        ("package torch", Kind.PACKAGE, "torch", None),
        ("function mine", Kind.NOTEBOOK, "mine", None),
        ("given file order", Kind.GIVEN, "file order", None),
        ("rcur.estimator", Kind.BUILT_IN, "rcur.estimator", None),
    ],
)
def test_a_stored_input_is_read_and_written_unchanged(key, kind, name, path):
    [found] = unpack({key: "1"})
    assert found == Input(kind, name, "1")
    assert found.path == path
    assert pack([found]) == {key: "1"}
