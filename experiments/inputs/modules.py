"""Whose code a file is, and which modules and packages some code imports."""

import os
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType

import rcur

from .fingerprint import code_digest, compile_source, file_digest, instructions, walk_code
from .input import Input, Inputs, Kind, pack
from .packages import (
    changed_since_start,
    find_packages,
    holds_packages,
    library_version,
    version_in_use,
)

Import = tuple[str, tuple[str, ...]]  # a module, and the names that are taken from it

# The libraries that rcur computes with. Others, such as tqdm, cannot change its results.
NUMERICAL = ("numpy", "scipy", "sklearn", "numba")
# These modules score a finished fit, so they are never among its inputs.
SCORING = frozenset(["rcur.metrics", "rcur.graph_measures"])
_BASELINES = ("umap", "igraph")  # optional packages that are a baseline's whole method
_INNER, _OUTER = Path(rcur.__path__[0]), Path(rcur.__path__[-1])
_BESIDE = (_OUTER / name for name in ("baselines", "conf", "datasets", "experiments"))
_OURS = {os.path.normcase(folder) for folder in (_INNER, *_BESIDE)}
# Windows keeps the compiled part of the standard library in DLLs, beside the rest.
_STANDARD = {
    os.path.normcase(os.path.normpath(folder))
    for folder in (sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs"))
}

Owner = Enum("Owner", ["USER", "RCUR", "PACKAGE", "PYTHON"])


@cache
def find_owner(file: str) -> Owner:
    """Return whose file this is."""
    folders = _folders(os.path.abspath(file))  # as text, since Path is slow on every module
    if not _OURS.isdisjoint(map(os.path.normcase, folders)):
        return Owner.RCUR
    if any(holds_packages(f) for f in folders[1:] if f.endswith("-packages") or f in sys.path):
        return Owner.PACKAGE
    is_standard = not _STANDARD.isdisjoint(map(os.path.normcase, folders))
    return Owner.PYTHON if is_standard or file.startswith("<frozen") else Owner.USER


@cache
def _folders(path: str) -> tuple[str, ...]:
    """Return a path, and each folder above it."""
    parent = os.path.dirname(path)
    return (path, *(_folders(parent) if parent != path else ()))


def file_inputs(paths: Iterable[str]) -> Inputs:
    """Return the present version of each file, folder or pattern."""
    return pack(Input(Kind.FILE, path, file_digest(path)) for path in paths)


def package_inputs(module: str, is_new: bool = False) -> Inputs:
    """Return the version in use of each package that provides a top-level module."""
    packages = find_packages(module)
    return pack(Input(Kind.PACKAGE, one, version_in_use(one, module, is_new)) for one in packages)


def our_file(module: str) -> Path | None:
    """Return the file of one of rcur's own modules."""
    for root in (_INNER, _OUTER):
        stem = root.joinpath(*module.split(".")[1:])
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            if path.is_file():
                return path
    return None


@cache
def our_code(module: str) -> CodeType:
    """Return the code that this process has of one of rcur's modules, which it never reloads."""
    path = our_file(module)
    assert path is not None
    is_unknown = module in sys.modules and changed_since_start(path)
    return compile_source(
        path.read_bytes() + is_unknown * f"\nunknown = {uuid.uuid4().int}".encode()
    )


def find_imports(code: CodeType, package: str) -> Iterator[Import]:
    """Yield each import that compiled code makes, within its functions too."""
    for steps in map(instructions, walk_code(code)):
        for place, (name, module) in enumerate(steps):
            if name == "IMPORT_NAME":  # the two instructions before it give its dots and its names
                with suppress(ImportError):
                    whole = resolve_name("." * steps[place - 2][1] + module, package)
                    yield whole, steps[place - 1][1] or ()


class ImportGraph:
    """Follows imports without running them, and notes the version of all that they reach."""

    def __init__(self, imports: Iterable[Import]) -> None:
        self.inputs: Inputs = {}
        self.files: dict[str, str] = {}  # of the user's modules, by name
        self._seen: set[str] = set()
        for module, names in imports:
            self._visit(module, names, is_for_rcur=False)

    def _visit(self, module: str, names: tuple[str, ...], is_for_rcur: bool) -> None:
        top = module.partition(".")[0]
        if top == "rcur":
            for home in _homes(module, names) - SCORING - self.inputs.keys():
                self.inputs[home] = code_digest(our_code(home))
                self._follow(our_code(home), home, our_file(home), is_for_rcur=True)
        elif top in NUMERICAL:
            self.inputs[top] = library_version(top)
        elif top != "__main__" and (top in _BASELINES or not is_for_rcur):
            for name, file in (
                found for one in names or [""] for found in _files(f"{module}.{one}")
            ):
                if name not in self._seen:
                    self._seen.add(name)
                    self._add(name, file)

    def _add(self, module: str, file: str) -> None:
        owner = find_owner(file)
        if owner is Owner.PACKAGE and "." not in module:
            self.inputs |= package_inputs(module)
        elif owner is Owner.USER:
            self.files[module] = file
            self.inputs |= file_inputs([file])
            if file.endswith(".py"):
                self._follow(
                    compile_source(Path(file).read_bytes()), module, file, is_for_rcur=False
                )

    def _follow(self, code: CodeType, module: str, file: object, is_for_rcur: bool) -> None:
        package = module if str(file).endswith("__init__.py") else module.rpartition(".")[0]
        for imported, names in find_imports(code, package):
            self._visit(imported, names, is_for_rcur)


def _homes(module: str, names: tuple[str, ...]) -> set[str]:
    """Return the modules of rcur that define these names. A package only passes them on."""
    if (file := our_file(module)) is None or module.startswith("rcur.experiments"):
        return set()
    if file.stem != "__init__":
        return {module}
    stub = file.with_suffix(".pyi")  # it lists the names of a package that imports them lazily
    imports = find_imports(
        compile_source(stub.read_bytes()) if stub.exists() else our_code(module), module
    )
    passed_on = {name: home for home, taken in imports for name in taken if home != module}
    wanted = passed_on if names in ((), ("*",)) else names
    homes = {passed_on.get(name, f"{module}.{name}") for name in wanted}
    return {home for home in homes if home.startswith("rcur.") and our_file(home)}


def _files(dotted: str) -> Iterator[tuple[str, str]]:
    """Yield each module along a dotted name, with its file."""
    name, *rest = dotted.rstrip(".").split(".")
    with suppress(ImportError, ValueError, KeyError):
        spec = find_spec(name)
        folders = list(spec.submodule_search_locations or []) if spec else []
        while spec is not None:
            if spec.has_location and spec.origin:
                yield name, os.path.abspath(spec.origin)
            if not rest:
                return
            # By its last name, since a namespace package would look up its imported parent.
            spec, name = PathFinder.find_spec(rest[0], folders), f"{name}.{rest[0]}"
            folders = [os.path.join(folder, rest[0]) for folder in folders]
            rest.pop(0)
