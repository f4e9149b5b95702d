"""Runs a user's code among its own modules, and notes each file and package that it loads."""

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

_NO_INPUTS = ("/proc/", "/sys/", "/dev/", "/etc/", "/run/")
_WRITES = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_active: list["Workspace"] = []
_noting = ContextVar("noting", default=False)  # whether this thread opens a file to hash it
_others: dict[str, Any] = {}  # the modules of Python, of packages and of rcur


class Workspace:
    """What one method, or one loader of data, has imported and read during a run.

    If it is ``isolated``, the user's modules are imported anew for it, with its own ``sys.path``.
    So it has them as they are on the disk, and never another method's module of the same name.
    """

    def __init__(self, isolated: bool) -> None:
        self.inputs: Inputs = {}
        self.modules: dict[str, Any] = {}
        self.generators: list[Any] | None = None  # the random ones that those modules hold
        self._isolated, self._path = isolated, list(sys.path)
        self._written: set[str] = set()
        self._entered_at = 0.0

    @property
    def is_entered(self) -> bool:
        """Whether this workspace, or another, is in use."""
        return bool(_active)

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Run the enclosed code in this workspace."""
        if _active:
            yield
            return
        _listen()
        outer_modules, outer_path = users_modules() if self._isolated else {}, list(sys.path)
        if self._isolated:
            _swap(outer_modules, self.modules, self._path)
        loaded, self._entered_at = set(sys.modules), time.time()
        _active.append(self)
        try:
            yield
        finally:
            _active.clear()
            self._note_imports(sys.modules.keys() - loaded)
            if self._isolated:
                self.modules, self._path = users_modules(), list(sys.path)
                _swap(self.modules, outer_modules, outer_path)

    def imported(self, target: str) -> Any:
        """Return what a ``_target_`` names."""
        # A module that parses our command line would print its usage under our name.
        parser: Any = argparse.ArgumentParser
        complain, parser.error = parser.error, lambda *_: sys.exit(2)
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
            parser.error = complain

    def note_file(self, file: str, is_written: bool = False) -> None:
        """Count a file as an input, if it is read. Data that the code has made itself is none."""
        is_new = os.path.isfile(file) and self._entered_at < os.path.getmtime(file) <= time.time()
        if (is_written or is_new or file in self._written) and not file.endswith((".py", ".m")):
            self._written.add(file)
            self.inputs.pop(Input(Kind.FILE, file).key, None)
        elif not is_written and not os.path.isdir(file):
            self.inputs |= file_inputs([file])

    def _note_imports(self, names: set[str]) -> None:
        for name in names:
            file = _location(sys.modules.get(name))
            if file.endswith((".so", ".pyd")) and find_owner(file) is Owner.USER:
                self.inputs |= file_inputs([file])
            elif file and "." not in name and find_owner(file) is Owner.PACKAGE:
                self.inputs |= {} if name in NUMERICAL else package_inputs(name, is_new=True)


@cache
def workspace(name: str, isolated: bool) -> Workspace:
    """Return the workspace that has this name in the present run."""
    return Workspace(isolated)


def start_run() -> None:
    """Forget all workspaces, so that the user's code is taken from the disk again."""
    invalidate_caches()
    workspace.cache_clear()


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _active or isinstance(arguments[0], int) or _noting.get():
        return
    file, is_written = os.path.abspath(os.fsdecode(arguments[0])), bool(arguments[2] & _WRITES)
    script = getattr(sys.modules["__main__"], "__file__", None)  # a warning quotes its line
    if find_owner(file) is not Owner.USER or file.startswith(_NO_INPUTS) or file == script:
        return
    if "__pycache__" in file:
        if file.endswith(".pyc"):
            raise FileNotFoundError(file)  # so Python reads the source, and misses no quick edit
        return
    before = _noting.set(True)
    try:
        for active in _active.copy():  # another thread may leave the workspace meanwhile
            active.note_file(file, is_written)
    finally:
        _noting.reset(before)


def _location(module: Any) -> str:
    held = getattr(module, "__dict__", {})
    place = held.get("__file__")
    if isinstance(held.get("__loader__"), NamespaceLoader):  # a folder without __init__.py
        place = next(iter(held["__path__"]), None)
    return place if isinstance(place, str) and os.path.isabs(place) else ""


def users_modules() -> dict[str, Any]:
    """Return the loaded modules that are the user's. Each of the others is looked at only once."""
    users: dict[str, Any] = {}
    unknown = {name: m for name, m in sys.modules.copy().items() if _others.get(name) is not m}
    for name, module in unknown.items():
        place = "" if name in ("__main__", "__mp_main__") else _location(module)
        (users if place and find_owner(place) is Owner.USER else _others)[name] = module
    return users


def _swap(leaving: dict[str, Any], arriving: dict[str, Any], path: list[str]) -> None:
    for name in leaving:
        del sys.modules[name]
    sys.modules.update(arriving)
    sys.path[:] = path
