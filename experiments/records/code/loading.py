"""Imports a ``_target_`` so that this process knows which version of it runs.

A user's modules are hashed before they are imported, and imported again after an edit.
"""

import argparse
import inspect
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from hydra.utils import get_object

from .packages import distributions, forget_packages, note_just_loaded, package_version
from .scan import (
    NUMERICAL,
    OURS,
    Needs,
    edited_since_start,
    is_installed,
    is_users,
    scan,
    scan_file,
)
from .source import file_digest, files_digest, short_hash
from .versions import FILE, PACKAGE, Code

_digests: dict[Path, str] = {}  # of users' files, as this process loaded them or will
_unforeseen: dict[Path, set[str]] = {}  # files that no import statement names, with their targets
_unforeseen_packages: dict[str, set[str]] = {}  # for each target
_kept: set[Path] = set()  # files whose loaded modules are known to be as on the disk


def refresh() -> None:
    """Look at the disk again. If a user's module was edited, all of them are imported anew."""
    invalidate_caches()
    forget_packages()
    if any(file_digest(path) != digest for path, digest in _digests.items()):
        _unload(_digests)
        _digests.clear()
        _unforeseen.clear()
    _needs.cache_clear()
    _imported_by.cache_clear()
    factory_of.cache_clear()


@contextmanager
def keeping(paths: Iterable[Path]) -> Iterator[None]:
    """Leave these modules loaded, so that the program that imported them can still reload them."""
    _kept.update(paths)
    try:
        yield
    finally:
        _kept.clear()


def _unload(paths: Iterable[Path]) -> None:
    sources = {str(path) for path in paths if path.suffix == ".py" and path not in _kept}
    for name, module in list(sys.modules.items()):
        if name != "__main__" and getattr(module, "__dict__", {}).get("__file__") in sources:
            del sys.modules[name]
            parent, _, child = name.rpartition(".")
            getattr(sys.modules.get(parent), "__dict__", {}).pop(child, None)
    for source in sources:  # Python's own check misses a second edit within one second
        with suppress(OSError):
            os.unlink(cache_from_source(source))


@cache
def _needs(target: str) -> Needs:
    needs = scan(target)
    new = {name: path for name, path in needs.files.items() if path not in _digests}
    if any(name in sys.modules and edited_since_start(path) for name, path in new.items()):
        _unload(needs.files.values())
    elif unloaded := [path for name, path in new.items() if name not in sys.modules]:
        _unload(unloaded)
    _digests.update({path: file_digest(path) for path in new.values()})
    return needs


@cache
def factory_of(target: str) -> tuple[Any, set[str]]:
    """What a ``_target_`` names, and its parameters."""
    _needs(target)
    try:
        with watching(target), _quiet_parsers():
            factory = get_object(target)
    except SystemExit as stop:
        raise ValueError(
            f"importing {target.rpartition('.')[0]} stopped the program, as parse_args() or exit() "
            'would; move such code under `if __name__ == "__main__":`'
        ) from stop
    except ImportError as error:
        cause = error.__cause__ or error
        raise ValueError(f"_target_ {target} cannot be imported: {cause}") from error
    return factory, set(inspect.signature(factory).parameters) if callable(factory) else set()


@contextmanager
def _quiet_parsers() -> Iterator[None]:
    """A module that parses our command line would print its usage under our name."""
    parser: Any = argparse.ArgumentParser
    before, parser.error = parser.error, lambda *_: sys.exit(2)
    try:
        yield
    finally:
        parser.error = before


def loaded_modules() -> tuple[int, str, int]:
    """A value that changes with every import, since that puts a new module last."""
    name = next(reversed(sys.modules))
    return len(sys.modules), name, id(sys.modules[name])


@lru_cache(maxsize=1)
def _module_names(mark: object) -> frozenset[str]:
    return frozenset(sys.modules)


@contextmanager
def watching(target: str) -> Iterator[None]:
    """Note the files that are loaded meanwhile, which an edit may have reached since the scan."""
    is_users_method = not target.startswith(("rcur.", "sklearn."))
    if is_users_method:
        import_module("rcur.spectral.step")  # what our own code loads is no part of theirs
    mark = loaded_modules()
    before = _module_names(mark)
    try:
        yield
    finally:
        for name in sys.modules.keys() - before if loaded_modules() != mark else ():
            file = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
            if name in OURS:
                OURS[name] = OURS[name][0], OURS[name][0].read_bytes()
            elif file and os.path.isfile(file) and is_users(name, path := Path(file)):
                if path not in _digests:
                    _unforeseen.setdefault(path, set()).add(target)
                _digests[path] = file_digest(path)
            elif is_users_method and file and "." not in name and name not in NUMERICAL:
                for package in distributions().get(name, []) if is_installed(Path(file)) else []:
                    _unforeseen_packages.setdefault(target, set()).add(package)
                    note_just_loaded(package)


def home_of(target: str) -> Path:
    """The folder of a target's own module, from which its other files are named."""
    files = _needs(target).files
    modules = [name for name in files if target.startswith(f"{name}.")]
    return files[max(modules, key=len)].parent if modules else Path()


def code_of(targets: list[str], depends_on: Mapping[str, str] | None = None) -> Code:
    """The code that runs for these targets in this process. The first is the method.

    ``depends_on`` has patterns of more files, each under the name of its part.
    """
    code: Code = {}
    for needs in map(_needs, targets):
        code |= needs.fixed_parts() | {name: _digests[path] for name, path in needs.files.items()}
    home, is_users_method = home_of(targets[0]), bool(_needs(targets[0]).files)
    for path, users in _unforeseen.items():
        # Another method may have been the first to load a file that both use.
        if targets[0] in users or (is_users_method and path.is_relative_to(home)):
            part = FILE + Path(os.path.relpath(path, home)).as_posix()
            code[part] = f"{_digests[path]} {_imported_by(path.resolve())}"
    for name in _unforeseen_packages.get(targets[0], set()) - code.keys():
        code[PACKAGE + name] = package_version(name)
    for name, pattern in (depends_on or {}).items():
        code[name] = files_digest(pattern, home)
    return code


def unforeseen_version(part: str, target: str) -> str:
    """Today's version of a part that an earlier fit of this target was seen to load."""
    if part.startswith(PACKAGE):
        return package_version(part.removeprefix(PACKAGE))
    path = (home_of(target) / part.removeprefix(FILE)).resolve()
    return f"{file_digest(path)} {_imported_by(path)}"


@cache
def _imported_by(path: Path) -> str:
    """A hash of the packages, and the modules of rcur, that a file imports."""
    return short_hash(json.dumps(scan_file(path).fixed_parts(), sort_keys=True).encode())
