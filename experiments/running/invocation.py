"""How a run was started: by ``rcur run``, by a script, or from a notebook."""

import os
import shlex
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from ..inputs.fingerprint import ABSENT, file_digest, short_hash
from ..inputs.modules import Owner, find_owner
from ..inputs.versions import settings_digest
from ..inputs.workspace import users_modules
from ..records.commands import Caller

# Bytes. For speed, a larger file is versioned by size and modification time, not by hash.
_MAX_HASHED_SIZE = 2**22
_WRITE_FLAGS = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/", "/etc/", "/run/", "/usr/", "/var/cache/", "/System/")


@dataclass(frozen=True)
class Invocation:
    """A run's command line, the arguments that repeat the run, and its overrides."""

    caller: Caller
    command_line: str
    arguments: Sequence[str]
    directory: str
    overrides: Sequence[str]


class ScriptFiles:
    """Tracks the files that a script opens outside its runs, such as model weights."""

    def __init__(self) -> None:
        self.directory = os.getcwd()  # read now, before the script can change directory
        self.is_paused = False
        self.results_folders: set[str] = set()
        self._is_only_read: dict[str, bool] = {}

    def watch(self) -> None:
        """Start tracking files, if the program is a script. The audit hook cannot be removed."""
        if script_path():
            sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or self.is_paused or isinstance(arguments[0], int):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        # A file that the script also writes, such as a cache or a log, is not an input.
        self._is_only_read[path] = (
            self._is_only_read.get(path, True) and not arguments[2] & _WRITE_FLAGS
        )

    def code(self) -> list[str]:
        """Return the paths of the script and of the user's modules that the script has imported."""
        modules = (vars(module).get("__file__") for module in users_modules().values())
        return sorted({path for path in (script_path(), *modules) if path})

    def read(self) -> list[str]:
        """Return the paths of the user's files that the script has read but not written."""
        paths = []
        # Iterate over a copy, since the audit hook may add entries meanwhile.
        for path, is_only_read in self._is_only_read.copy().items():
            if not is_only_read or path.startswith(_SYSTEM_FOLDERS) or path.endswith(".pyc"):
                continue
            if find_owner(path) is Owner.USER and os.path.isfile(path):
                paths.append(path)
        return paths


script_files = ScriptFiles()


def script_path() -> str | None:
    """Return the path of the user's running script, or None in a notebook or console."""
    path = getattr(sys.modules["__main__"], "__file__", None)
    if path and os.path.isfile(path) and find_owner(path) is Owner.USER:
        return os.path.abspath(path)
    return None


def command_invocation(
    typed: Sequence[str], arguments: Sequence[str], overrides: Sequence[str]
) -> Invocation:
    """Describe a call of ``rcur run``."""
    return Invocation(Caller.COMMAND, shlex.join(typed), arguments, os.getcwd(), overrides)


def program_invocation(overrides: Sequence[str]) -> Invocation:
    """Describe the program that has called ``run``."""
    script = script_path()
    if script is None:
        return Invocation(Caller.INTERACTIVE, "", [], os.getcwd(), overrides)
    spec = getattr(sys.modules["__main__"], "__spec__", None)
    # A module spec means that the script was started with `python -m`.
    if spec is not None and spec.name != "__main__":
        arguments = ["-m", spec.name.removesuffix(".__main__"), *sys.argv[1:]]
    else:
        is_as_typed = os.path.abspath(os.path.join(script_files.directory, sys.argv[0])) == script
        arguments = [sys.argv[0] if is_as_typed else script, *sys.argv[1:]]
    line = shlex.join(["python", *arguments])
    return Invocation(Caller.SCRIPT, line, arguments, script_files.directory, overrides)


def file_version(path: str) -> str:
    """Return the version of a file that a command uses. Comments and titles do not affect it."""
    try:
        status = os.stat(path)
    except OSError:
        return ABSENT
    if status.st_size > _MAX_HASHED_SIZE:
        return f"{status.st_size} bytes at {int(status.st_mtime)}"
    return _hash_content(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=2**16)
def _hash_content(path: str, _stamp: object) -> str:
    """Hash a file's content. ``_stamp`` only invalidates the cache when the file changes."""
    if not path.endswith(".yaml"):
        return file_digest(path)
    try:
        content = yaml.safe_load(Path(path).read_bytes())
    except (OSError, yaml.YAMLError):
        return file_digest(path)
    if Path(path).parent.name == "method" and isinstance(content, dict):
        # `grid` and `trials` change no fit's result, but they decide which fits a command runs.
        content = settings_digest(path), content.get("grid"), content.get("trials")
    return short_hash(content)
