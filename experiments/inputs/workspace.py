"""Runs a user's code in isolation, and records each file and package that the code loads."""

import argparse
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import invalidate_caches
from importlib.machinery import NamespaceLoader
from typing import Any

from hydra.utils import get_object

from .input import Input, Inputs, Kind
from .modules import NUMERICAL, Owner, file_inputs, find_owner, package_inputs

_SYSTEM_FOLDERS = ("/proc/", "/sys/", "/dev/", "/etc/", "/run/")
_WRITE_FLAGS = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_active: list["Workspace"] = []
_is_hashing = ContextVar("is_hashing", default=False)  # true while this thread hashes a file
_non_user_modules: dict[str, Any] = {}  # the modules of Python, of packages and of rcur


class Workspace:
    """The modules that one method or data loader has imported in a run, and the files it has read.

    An ``isolated`` workspace imports the user's modules afresh, and has its own ``sys.path``. The
    code therefore matches the disk, and never gets another method's module of the same name.
    """

    def __init__(self, isolated: bool) -> None:
        self.inputs: Inputs = {}
        self.modules: dict[str, Any] = {}
        self.generators: list[Any] | None = None  # the random generators in those modules
        self._isolated, self._path = isolated, list(sys.path)
        self._written: set[str] = set()
        self._entered_at = 0.0

    @property
    def is_entered(self) -> bool:
        """Whether any workspace, not necessarily this one, is active."""
        return bool(_active)

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Run the enclosed code in this workspace, unless a workspace is already active."""
        if _active:
            yield
            return
        _install_audit_hook()
        outer_modules: dict[str, Any] = {}
        outer_path = list(sys.path)
        if self._isolated:
            outer_modules = users_modules()
            _swap_modules(outer_modules, self.modules, self._path)
        loaded, self._entered_at = set(sys.modules), time.time()
        _active.append(self)
        try:
            yield
        finally:
            _active.clear()
            self._record_imports(sys.modules.keys() - loaded)
            if self._isolated:
                self.modules, self._path = users_modules(), list(sys.path)
                _swap_modules(self.modules, outer_modules, outer_path)

    def import_object(self, target: str) -> Any:
        """Import the object that a ``_target_`` names, inside this workspace."""
        # A module that calls parse_args() on import sees rcur's command line. Silence argparse's
        # usage message, which would appear to come from rcur.
        parser: Any = argparse.ArgumentParser
        original_error = parser.error
        parser.error = lambda *_: sys.exit(2)
        try:
            with self.entered():
                return get_object(target)
        except SystemExit as stop:
            raise ValueError(
                f"importing {target.rpartition('.')[0]} stopped the program, as parse_args() or "
                'exit() would; move such code under `if __name__ == "__main__":`'
            ) from stop
        except ImportError as error:
            cause = error.__cause__ or error
            raise ValueError(f"_target_ {target} cannot be imported: {cause}") from error
        finally:
            parser.error = original_error

    def note_file(self, file: str, is_written: bool = False) -> None:
        """Record an opened file as an input, unless it is data that the code itself wrote."""
        is_new = os.path.isfile(file) and self._entered_at < os.path.getmtime(file) <= time.time()
        if (is_written or is_new or file in self._written) and not file.endswith((".py", ".m")):
            self._written.add(file)
            self.inputs.pop(Input(Kind.FILE, file).key, None)
        elif not is_written and not os.path.isdir(file):
            self.inputs |= file_inputs([file])

    def _record_imports(self, names: set[str]) -> None:
        """Record the packages and the user's extension modules among newly imported modules."""
        for name in names:
            file = _get_module_path(sys.modules.get(name))
            is_other_top_level = "." not in name and name not in NUMERICAL
            if file.endswith((".so", ".pyd")) and find_owner(file) is Owner.USER:
                self.inputs |= file_inputs([file])
            elif file and is_other_top_level and find_owner(file) is Owner.PACKAGE:
                self.inputs |= package_inputs(name, is_new=True)


@cache
def workspace(name: str, isolated: bool) -> Workspace:
    """Return the current run's workspace with this name, creating it on first use."""
    return Workspace(isolated)


def start_run() -> None:
    """Discard all workspaces, so that the user's code is imported from disk again."""
    invalidate_caches()
    workspace.cache_clear()


@cache
def _install_audit_hook() -> None:
    """Start watching file opens. The cache ensures one hook only, as hooks cannot be removed."""
    sys.addaudithook(_on_audit_event)


def _on_audit_event(event: str, arguments: tuple[Any, ...]) -> None:
    """Report each of the user's files that Python opens to the active workspace."""
    if event != "open" or not _active or isinstance(arguments[0], int) or _is_hashing.get():
        return
    file, is_written = os.path.abspath(os.fsdecode(arguments[0])), bool(arguments[2] & _WRITE_FLAGS)
    # The main script is not an input as a whole. Python opens it to quote a line in a warning.
    script = getattr(sys.modules["__main__"], "__file__", None)
    if find_owner(file) is not Owner.USER or file.startswith(_SYSTEM_FOLDERS) or file == script:
        return
    if "__pycache__" in file:
        if file.endswith(".pyc"):
            # Force Python to read the source. A .pyc file can miss an edit within the same second.
            raise FileNotFoundError(file)
        return
    before = _is_hashing.set(True)
    try:
        for active in _active.copy():  # another thread may leave the workspace meanwhile
            active.note_file(file, is_written)
    finally:
        _is_hashing.reset(before)


def _get_module_path(module: Any) -> str:
    """Return the absolute path of a module's file or folder, or "" if there is none."""
    attributes = getattr(module, "__dict__", {})
    path = attributes.get("__file__")
    if isinstance(attributes.get("__loader__"), NamespaceLoader):  # a folder without __init__.py
        path = next(iter(attributes["__path__"]), None)
    return path if isinstance(path, str) and os.path.isabs(path) else ""


def users_modules() -> dict[str, Any]:
    """Return the user's loaded modules by name. Other modules are classified once, and cached."""
    users: dict[str, Any] = {}
    for name, module in sys.modules.copy().items():
        if _non_user_modules.get(name) is module:
            continue
        path = "" if name in ("__main__", "__mp_main__") else _get_module_path(module)
        if path and find_owner(path) is Owner.USER:
            users[name] = module
        else:
            _non_user_modules[name] = module
    return users


def _swap_modules(leaving: dict[str, Any], arriving: dict[str, Any], path: list[str]) -> None:
    """Replace one set of modules in ``sys.modules`` by another, and set ``sys.path``."""
    for name in leaving:
        del sys.modules[name]
    sys.modules.update(arriving)
    sys.path[:] = path
