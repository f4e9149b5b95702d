"""The modules and installed packages that a ``_target_`` depends on."""

import sys
import sysconfig
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import psutil

import rcur

from .packages import distributions, package_version
from .source import imports, source_digest
from .versions import Code

# The packages that rcur computes with. Others, such as tqdm, cannot change its results.
NUMERICAL = ("numpy", "scipy", "sklearn", "numba")
_PEERS = ("umap", "igraph")  # optional packages that are a baseline's whole method
_SITE_FOLDERS = {"site-packages", "dist-packages"}
_STDLIB = Path(sysconfig.get_path("stdlib")).resolve()


def edited_since_start(path: Path) -> bool:
    """Whether this process may have loaded an earlier version of a file."""
    try:
        return bool(psutil.Process().create_time() + 1 < path.stat().st_mtime < time.time())
    except OSError:
        return True


def _read_rcur() -> dict[str, tuple[Path, bytes]]:
    inner, outer = Path(rcur.__path__[0]), Path(rcur.__path__[-1])
    found = {}
    for root, pattern in ((inner, "**"), (outer, "baselines"), (outer, "datasets/**")):
        for path in root.glob(f"{pattern}/*.py"):
            parts = path.relative_to(root).with_suffix("").parts
            name = ".".join(["rcur", *parts]).removesuffix(".__init__")
            content = path.read_bytes()
            if name in sys.modules and edited_since_start(path):
                content += f"\nunknown = {uuid.uuid4().int}".encode()
            found[name] = path, content
    return {name: file for name, file in found.items() if ".experiments" not in name}


# rcur's own source as this process found it. It is never reloaded, so it is read once.
OURS = _read_rcur()


@dataclass
class Needs:
    """rcur's modules, a user's modules with their files, and installed packages."""

    ours: set[str] = field(default_factory=set)
    files: dict[str, Path] = field(default_factory=dict)
    packages: Code = field(default_factory=dict)

    def fixed_parts(self) -> Code:
        """The parts that stay as they are while this process lives."""
        return {name: source_digest(OURS[name][1]) for name in self.ours} | self.packages


def scan(target: str) -> Needs:
    """Follow the imports from a target's module. A user's modules are read, and not run."""
    scanner = _Scanner(into_users_files=True)
    module, _, name = target.rpartition(".")
    scanner.visit(module, [name], "")
    return scanner.needs


def scan_file(path: Path) -> Needs:
    """What a user's file itself imports. Its other files are not followed."""
    scanner = _Scanner(into_users_files=False)
    if path.suffix == ".py" and path.is_file():
        scanner.follow(path.stem, path, path.read_bytes())
    return scanner.needs


class _Scanner:
    def __init__(self, into_users_files: bool) -> None:
        self.needs = Needs()
        self._seen: set[str] = set()
        self._into_users_files = into_users_files

    def visit(self, module: str, names: list[str], importer: str) -> None:
        top = module.partition(".")[0]
        if top == "rcur":
            for home in _homes(module, names) - self.needs.ours:
                self.needs.ours.add(home)
                self.follow(home, *OURS[home])
        elif top in NUMERICAL:
            self.needs.packages[top] = _version(top)
        elif top != "__main__" and (top in _PEERS or not importer.startswith("rcur.")):
            for spec in (s for name in names or [""] for s in _specs(f"{module}.{name}")):
                if spec.name not in self._seen and spec.has_location and spec.origin:
                    self._seen.add(spec.name)
                    self._add(spec.name, Path(spec.origin))

    def follow(self, module: str, path: Path, content: bytes) -> None:
        package = module if path.stem == "__init__" else module.rpartition(".")[0]
        for imported, names in imports(content, package):
            self.visit(imported, names, module)

    def _add(self, module: str, path: Path) -> None:
        if is_users(module, path):
            self.needs.files[module] = path
            if path.suffix == ".py" and self._into_users_files:
                self.follow(module, path, path.read_bytes())
        elif is_installed(path):
            for name in distributions()[module.partition(".")[0]]:
                self.needs.packages[name] = package_version(name)


def is_users(module: str, path: Path) -> bool:
    """Whether a module is neither Python's, nor rcur's, nor part of an installed package."""
    # A compiled module may also go by a name without its package, so its folder counts too.
    folders = {inner for outer, inner in pairwise(path.parts) if outer in _SITE_FOLDERS}
    tops = {module.partition(".")[0], *folders}
    if not tops.isdisjoint(("rcur", *NUMERICAL)):
        return False
    if is_installed(path):
        return tops.isdisjoint(distributions())
    return not path.resolve().is_relative_to(_STDLIB)


def is_installed(path: Path) -> bool:
    """Whether a file lies where installers put packages."""
    return not _SITE_FOLDERS.isdisjoint(path.parts)


def _homes(module: str, names: list[str]) -> set[str]:
    """The modules of rcur that define these names. A package only passes them on."""
    if module not in OURS:
        return set()
    if OURS[module][0].stem != "__init__":
        return {module}
    passed_on = {name: home for home, taken in imports(OURS[module][1], module) for name in taken}
    wanted = names if names and names != ["*"] else list(passed_on)
    homes = {f"{module}.{name}" for name in wanted} | {passed_on.get(name, "") for name in wanted}
    return homes & OURS.keys()


def _version(module: str) -> str:
    """That of the loaded package, or else of the one that an import would load."""
    if loaded := getattr(sys.modules.get(module), "__version__", None):
        return str(loaded)
    return _installed_version("scikit-learn" if module == "sklearn" else module)


@cache
def _installed_version(name: str) -> str:
    return metadata.version(name)


def _specs(dotted: str) -> list[ModuleSpec]:
    """The modules along a dotted name, found without importing any."""
    top, *rest = dotted.rstrip(".").split(".")
    specs = []
    with suppress(ImportError, ValueError, KeyError):
        spec = find_spec(top)
        while spec is not None:
            specs.append(spec)
            if not rest or spec.submodule_search_locations is None:
                break
            name, folders = rest.pop(0), list(spec.submodule_search_locations)
            # By its last name, since a namespace package would look up its imported parent.
            if spec := PathFinder.find_spec(name, folders):
                if not spec.has_location:
                    spec.submodule_search_locations = [str(Path(f, name)) for f in folders]
                spec.name = f"{specs[-1].name}.{name}"
    return specs
