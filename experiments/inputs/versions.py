"""Compares the input versions stored in a results folder with each other and with the disk."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import yaml

from ..config.keys import Scope, key_in
from .fingerprint import ABSENT, definition_digest, file_digest, short_hash
from .input import Input, Inputs, Kind, pack, unpack
from .modules import NUMERICAL, SCORING, our_file
from .packages import installed_version, library_version

PYTHON = {"python": "{}.{}".format(*sys.version_info)}  # bytecode differs between versions
# With graphs=true: whether a point's weights are in a row or a column of the method's matrix.
WEIGHTS = Input(Kind.GIVEN, "weights").key
TARGET = Input(Kind.GIVEN, "as").key  # the class or function that a method's name refers to


@cache
def parse_inputs(text: str) -> Inputs:
    """Parse the JSON in a record's ``code`` column into a dict of input versions."""
    return without_scoring(json.loads(text))


def without_scoring(inputs: Inputs) -> Inputs:
    """Drop the scoring modules, which releases up to 0.6.0 stored among a method's inputs."""
    return {name: version for name, version in inputs.items() if name not in SCORING}


def differences(first: Inputs, second: Inputs) -> list[str]:
    """Return the keys of the inputs that have different versions in the two dicts.

    An input in only one of the dicts is not a difference, since each fit loads only what it needs.
    """
    if ("release" in first) != ("release" in second):  # the first release stored no versions
        return [f"release {(first | second)['release']}"]
    return sorted(name for name in first.keys() & second.keys() if first[name] != second[name])


def format_input_names(inputs: list[str]) -> str:
    """Format input keys for a message: up to four short names, and a count of the rest."""
    # The keys of GIVEN inputs mean little to a user, so show them only if there are no others.
    keys = [key for key in inputs if Input.parse(key).kind is not Kind.GIVEN] or inputs
    names = []
    for key in keys:
        if key.startswith("release"):
            names.append(key)
        else:
            names.append(os.path.basename(key.split(" ", 1)[-1]))
    text = ", ".join(names[:4])
    if len(names) > 4:
        text += f" and {len(names) - 4} more"
    return text


def label(text: str) -> str:
    """Return a short label for a record's ``code`` column: the release, or else a hash."""
    release = parse_inputs(text).get("release")
    return f"release {release}" if release else hashlib.sha256(text.encode()).hexdigest()[:8]


def version_labels(texts: Iterable[str]) -> dict[str, str]:
    """Map each value of the ``code`` column to a short label for its version of the code.

    Values that agree on all their common inputs share a label, since they come from fits that
    merely loaded different files of the same code.
    """
    groups: dict[str, Inputs] = {}  # the merged inputs under each label
    labels = {}
    for text in dict.fromkeys(texts):
        code = parse_inputs(text)
        compatible = (name for name, merged in groups.items() if not differences(code, merged))
        name = next(compatible, label(text))
        groups[name] = groups.get(name, {}) | code
        labels[text] = name
    return labels


def settings_digest(path: str | Path) -> str:
    """Return a hash of a YAML file's settings, ignoring descriptive keys such as the title."""
    with suppress(OSError, yaml.YAMLError, AttributeError):
        keys = yaml.safe_load(Path(path).read_bytes()).items()
        return short_hash(
            sorted((str(k), v) for k, v in keys if not key_in(Scope.METHOD, k).describes)
        )
    return file_digest(path)


class InputsOnDisk:
    """Looks up, and caches, the current versions of stored inputs.

    Stored paths are relative to the results folder, so they stay valid when the project is moved.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = os.path.abspath(folder)
        self._version = cache(self._look_up)

    def make_relative(self, inputs: Inputs) -> Inputs:
        """Return the inputs in their stored form, with paths relative to the results folder."""
        items = unpack(inputs)
        for index, item in enumerate(items):
            if item.path:
                with suppress(ValueError):  # on Windows, the file may be on another drive
                    relative = Path(os.path.relpath(item.name, self._folder)).as_posix()
                    items[index] = item._replace(name=relative)
        return pack(items)

    def versions(self, inputs: Inputs) -> Inputs:
        """Return the current version of each input that can be checked on this machine.

        Nothing can be checked if the inputs were hashed under another Python version, or if the
        user's files are all missing. Different numerical libraries indicate another installation,
        and then only the user's files are checked.
        """
        if inputs.get("python") != PYTHON["python"]:
            return {}
        current = {key: version for key in inputs if (version := self._version(key))}
        files, source_files = [], []  # only those that existed when the inputs were stored
        for item in unpack(current, Kind.FILE, Kind.SCRIPT):
            if inputs[item.key] != ABSENT:
                files.append(item)
                if item.kind is Kind.SCRIPT or item.name.endswith((".py", ".m")):
                    source_files.append(item)
        # If all the source is missing, the results were probably shared without the project.
        if files and all(item.version == ABSENT for item in source_files or files):
            return {}
        if any(current[name] != inputs[name] for name in NUMERICAL if name in current):
            return pack(item for item in unpack(current) if item.path)
        return current

    def changed(self, inputs: Inputs) -> list[str]:
        """Return the keys of the inputs whose current version differs from the stored one."""
        return [name for name, now in self.versions(inputs).items() if now != inputs[name]]

    def _look_up(self, key: str) -> str | None:
        """Return an input's current version, or None if the version cannot be determined."""
        kind, name, _ = Input.parse(key)
        path = os.path.normpath(os.path.join(self._folder, name))
        if kind is Kind.FILE:
            return file_digest(path)
        if kind is Kind.SCRIPT:
            return definition_digest(*path.rsplit(":", 1))
        if kind is Kind.SETTINGS:
            return settings_digest(path) if os.path.isfile(path) else None
        if kind is Kind.PACKAGE:
            version = installed_version(name)
            return None if version == ABSENT else version
        if kind is not Kind.BUILT_IN:
            return None
        if name.startswith("rcur."):
            file = our_file(name)
            return file_digest(file) if file else ABSENT
        return library_version(name) if name in NUMERICAL else PYTHON.get(name)
