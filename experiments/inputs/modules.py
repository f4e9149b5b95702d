"""Classifies source files by owner, and finds the modules and packages that code imports."""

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

Import = tuple[str, tuple[str, ...]]  # a module, and the names imported from it

# The libraries that rcur computes with. Others, such as tqdm, cannot change its results.
NUMERICAL = ("numpy", "scipy", "sklearn", "numba")
# These modules score a finished fit, so they are never among its inputs.
SCORING = frozenset(["rcur.metrics", "rcur.graph_measures"])
_BASELINES = ("umap", "igraph")  # optional packages that are a baseline's whole method
# In a checkout, the subpackages are beside the rcur folder, so the package has two search paths.
_INNER, _OUTER = Path(rcur.__path__[0]), Path(rcur.__path__[-1])
_SUBPACKAGES = (_OUTER / name for name in ("baselines", "conf", "datasets", "experiments"))
_RCUR_FOLDERS = {os.path.normcase(folder) for folder in (_INNER, *_SUBPACKAGES)}
# Windows keeps the compiled part of the standard library in DLLs, beside the rest.
_STDLIB_FOLDERS = {
    os.path.normcase(os.path.normpath(folder))
    for folder in (sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs"))
}

Owner = Enum("Owner", ["USER", "RCUR", "PACKAGE", "PYTHON"])


@cache
def find_owner(file: str) -> Owner:
    """Return whether a file belongs to the user, rcur, an installed package or Python itself."""
    folders = _list_ancestors(os.path.abspath(file))  # strings, since Path is too slow here
    if not _RCUR_FOLDERS.isdisjoint(map(os.path.normcase, folders)):
        return Owner.RCUR
    if any(holds_packages(f) for f in folders[1:] if f.endswith("-packages") or f in sys.path):
        return Owner.PACKAGE
    is_standard = not _STDLIB_FOLDERS.isdisjoint(map(os.path.normcase, folders))
    return Owner.PYTHON if is_standard or file.startswith("<frozen") else Owner.USER


@cache
def _list_ancestors(path: str) -> tuple[str, ...]:
    """Return a path followed by all its parent folders."""
    parent = os.path.dirname(path)
    return (path, *(_list_ancestors(parent) if parent != path else ()))


def file_inputs(paths: Iterable[str]) -> Inputs:
    """Return the current hash of each file, folder or glob pattern, as stored inputs."""
    return pack(Input(Kind.FILE, path, file_digest(path)) for path in paths)


def package_inputs(module: str, is_new: bool = False) -> Inputs:
    """Return the version in use of each package that provides a top-level module.

    ``is_new`` says that the module has only just been imported.
    """
    return pack(
        Input(Kind.PACKAGE, package, version_in_use(package, module, is_new))
        for package in find_packages(module)
    )


def our_file(module: str) -> Path | None:
    """Return the source file of one of rcur's own modules, or None if there is no such module."""
    for root in (_INNER, _OUTER):
        stem = root.joinpath(*module.split(".")[1:])
        for path in (stem / "__init__.py", stem.with_suffix(".py")):
            if path.is_file():
                return path
    return None


@cache
def our_code(module: str) -> CodeType:
    """Return the bytecode of one of rcur's own modules. It is cached, as rcur is never reloaded."""
    path = our_file(module)
    assert path is not None
    may_be_stale = module in sys.modules and changed_since_start(path)
    source = path.read_bytes()
    if may_be_stale:
        # The loaded code is unknown, so give it a hash that matches no other version.
        source += f"\nunknown = {uuid.uuid4().int}".encode()
    return compile_source(source)


def find_imports(code: CodeType, package: str) -> Iterator[Import]:
    """Yield every import in a code object, including the imports inside its functions.

    Relative imports are resolved against ``package``.
    """
    for steps in map(instructions, walk_code(code)):
        for index, (opname, module) in enumerate(steps):
            if opname == "IMPORT_NAME":
                # The two previous instructions load the number of leading dots, and the names.
                level, names = steps[index - 2][1], steps[index - 1][1]
                with suppress(ImportError):
                    yield resolve_name("." * level + module, package), names or ()


class ImportGraph:
    """Follows imports without executing them, and records the version of each dependency."""

    def __init__(self, imports: Iterable[Import]) -> None:
        self.inputs: Inputs = {}
        self.files: dict[str, str] = {}  # the path of each of the user's modules, by module name
        self._seen: set[str] = set()
        for module, names in imports:
            self._visit(module, names, imported_by_rcur=False)

    def _visit(self, module: str, names: tuple[str, ...], imported_by_rcur: bool) -> None:
        """Record one import. Most third-party imports in rcur's own modules are ignored."""
        top = module.partition(".")[0]
        if top == "rcur":
            for home in _find_defining_modules(module, names) - SCORING - self.inputs.keys():
                self.inputs[home] = code_digest(our_code(home))
                self._follow(our_code(home), home, our_file(home), imported_by_rcur=True)
        elif top in NUMERICAL:
            self.inputs[top] = library_version(top)
        elif top != "__main__" and (top in _BASELINES or not imported_by_rcur):
            for imported_name in names or [""]:  # an imported name may itself be a submodule
                for name, file in _find_module_files(f"{module}.{imported_name}"):
                    if name not in self._seen:
                        self._seen.add(name)
                        self._add(name, file)

    def _add(self, module: str, file: str) -> None:
        """Record an installed package's version, or hash a user's module and follow its imports."""
        owner = find_owner(file)
        if owner is Owner.PACKAGE and "." not in module:
            self.inputs |= package_inputs(module)
        elif owner is Owner.USER:
            self.files[module] = file
            self.inputs |= file_inputs([file])
            if file.endswith(".py"):
                self._follow(
                    compile_source(Path(file).read_bytes()), module, file, imported_by_rcur=False
                )

    def _follow(self, code: CodeType, module: str, file: object, imported_by_rcur: bool) -> None:
        """Visit every import in a module's code."""
        package = module if str(file).endswith("__init__.py") else module.rpartition(".")[0]
        for imported, names in find_imports(code, package):
            self._visit(imported, names, imported_by_rcur)


def _find_defining_modules(module: str, names: tuple[str, ...]) -> set[str]:
    """Return the rcur modules that define the imported names, looking through re-exports."""
    file = our_file(module)
    if file is None or module.startswith("rcur.experiments"):
        return set()
    if file.stem != "__init__":
        return {module}
    stub = file.with_suffix(".pyi")  # a package with lazy imports lists its names in a stub
    code = compile_source(stub.read_bytes()) if stub.exists() else our_code(module)
    reexported: dict[str, str] = {}  # the defining module of each name
    for home, imported_names in find_imports(code, module):
        if home != module:
            reexported |= dict.fromkeys(imported_names, home)
    wanted = reexported if names in ((), ("*",)) else names
    homes = {reexported.get(name, f"{module}.{name}") for name in wanted}
    return {home for home in homes if home.startswith("rcur.") and our_file(home)}


def _find_module_files(dotted: str) -> Iterator[tuple[str, str]]:
    """Yield the name and file of each module along a dotted name: a, a.b, a.b.c."""
    name, *rest = dotted.rstrip(".").split(".")
    with suppress(ImportError, ValueError, KeyError):
        spec = find_spec(name)
        folders = list(spec.submodule_search_locations or []) if spec else []
        while spec is not None:
            if spec.has_location and spec.origin:
                yield name, os.path.abspath(spec.origin)
            if not rest:
                return
            # Search by the last component only. Given the full name, a namespace package would
            # look for its parent in sys.modules, and the parent may not have been imported.
            spec, name = PathFinder.find_spec(rest[0], folders), f"{name}.{rest[0]}"
            folders = [os.path.join(folder, rest[0]) for folder in folders]
            rest.pop(0)
