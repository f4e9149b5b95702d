"""Inputs as a results folder stores them, and the versions that they have on the disk now."""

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

PYTHON = {"python": "{}.{}".format(*sys.version_info)}  # each compiles in its own way
WEIGHTS = Input(Kind.GIVEN, "weights").key  # where a matrix has a point's weights, with graphs=true
TARGET = Input(Kind.GIVEN, "as").key  # the class or the function that a method's name stands for


@cache
def parse_inputs(text: str) -> Inputs:
    """Return the inputs that a record's column ``code`` holds."""
    return without_scoring(json.loads(text))


def without_scoring(inputs: Inputs) -> Inputs:
    """Drop the scoring modules, which releases up to 0.6.0 stored among a method's inputs."""
    return {name: version for name, version in inputs.items() if name not in SCORING}


def differences(first: Inputs, second: Inputs) -> list[str]:
    """Return the inputs that both have, in other versions. Each fit loads only what it needs."""
    if ("release" in first) != ("release" in second):  # the first release kept no versions
        return [f"release {(first | second)['release']}"]
    return sorted(name for name in first.keys() & second.keys() if first[name] != second[name])


def format_input_names(inputs: list[str]) -> str:
    """Return the names of some inputs, for a message."""
    plain = [name for name in inputs if Input.parse(name).kind is not Kind.GIVEN] or inputs
    names = [
        os.path.basename(name.split(" ", 1)[-1]) if "release" not in name[:7] else name
        for name in plain
    ]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def label(text: str) -> str:
    """Return a short name for a version of the code."""
    release = parse_inputs(text).get("release")
    return f"release {release}" if release else hashlib.sha256(text.encode()).hexdigest()[:8]


def version_labels(texts: Iterable[str]) -> dict[str, str]:
    """Return each text's label. Fits that loaded other files of the same code share one."""
    groups: dict[str, Inputs] = {}
    labels = {}
    for text in dict.fromkeys(texts):
        code = parse_inputs(text)
        name = next((n for n, other in groups.items() if not differences(code, other)), label(text))
        groups[name], labels[text] = groups.get(name, {}) | code, name
    return labels


def settings_digest(path: str | Path) -> str:
    """Return a hash of a YAML file's settings, less the keys that only describe a method."""
    with suppress(OSError, yaml.YAMLError, AttributeError):
        keys = yaml.safe_load(Path(path).read_bytes()).items()
        return short_hash(
            sorted((str(k), v) for k, v in keys if not key_in(Scope.METHOD, k).describes)
        )
    return file_digest(path)


class InputsOnDisk:
    """The user's files as they are now. Paths lead from a results folder, and so move with it."""

    def __init__(self, folder: Path) -> None:
        self._folder = os.path.abspath(folder)
        self._version = cache(self._look_up)

    def stored(self, inputs: Inputs) -> Inputs:
        """Return inputs with their absolute paths made relative to the folder."""
        found = unpack(inputs)
        for place, one in enumerate(found):
            if one.path:
                with suppress(ValueError):  # on Windows, it may lie on another drive
                    relative = Path(os.path.relpath(one.name, self._folder)).as_posix()
                    found[place] = one._replace(name=relative)
        return pack(found)

    def versions(self, inputs: Inputs) -> Inputs:
        """Return the present version of each of these inputs that can be checked here.

        None can, if the files are all gone or were compiled by another Python. With other
        numerical libraries, this is another installation, and only the user's files can.
        """
        if inputs.get("python") != PYTHON["python"]:
            return {}
        now = {name: version for name in inputs if (version := self._version(name))}
        files = [one for one in unpack(now, Kind.FILE, Kind.SCRIPT) if inputs[one.key] != ABSENT]
        code = [one for one in files if one.kind is Kind.SCRIPT or one.name.endswith((".py", ".m"))]
        if files and all(one.version == ABSENT for one in code or files):
            return {}
        if any(now[name] != inputs[name] for name in NUMERICAL if name in now):
            return pack(one for one in unpack(now) if one.path)
        return now

    def changed(self, inputs: Inputs) -> list[str]:
        """Return the inputs that are known to have another version now."""
        return [name for name, now in self.versions(inputs).items() if now != inputs[name]]

    def _look_up(self, key: str) -> str | None:
        kind, name, _ = Input.parse(key)
        path = os.path.normpath(os.path.join(self._folder, name))
        if kind is Kind.FILE:
            return file_digest(path)
        if kind is Kind.SCRIPT:
            return definition_digest(*path.rsplit(":", 1))
        if kind is Kind.SETTINGS:
            return settings_digest(path) if os.path.isfile(path) else None
        if kind is Kind.PACKAGE:
            return None if (version := installed_version(name)) == ABSENT else version
        if kind is not Kind.BUILT_IN:
            return None
        if name.startswith("rcur."):
            return file_digest(file) if (file := our_file(name)) else ABSENT
        return library_version(name) if name in NUMERICAL else PYTHON.get(name)
