"""The version of an installed package that this process runs."""

import sys
import time
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path

import psutil

from .source import short_hash

_CODE = (".py", ".so", ".pyd", ".dylib", ".dll")
# Each package's version when it was last known to be the one that this process has, or will load.
_held: dict[str, str] = {}


class OutdatedProcessError(ValueError):
    """A package was replaced after this process loaded it."""


def forget_packages() -> None:
    """Look at the disk again when next asked."""
    distributions.cache_clear()
    package_version.cache_clear()


@cache
def distributions() -> dict[str, list[str]]:
    """For each top-level module, the installed packages that provide it."""
    # The search takes half a second, and installing a package changes the time of its folder.
    folders = (Path(entry) for entry in sys.path if "-packages" in entry)
    return _distributions(tuple((f, f.stat().st_mtime_ns) for f in folders if f.is_dir()))


@lru_cache(maxsize=1)
def _distributions(stamps: object) -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


def note_just_loaded(name: str) -> None:
    """The process has the package as it is on the disk now."""
    _held[name] = _on_disk(name)[0]


def _on_disk(name: str) -> tuple[str, list[Path]]:
    try:
        distribution = metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return "absent", []
    paths = [Path(file.locate()) for file in sorted(distribution.files or [])]
    paths = [path for path in paths if path.suffix in _CODE and path.is_file()]
    digest = short_hash("".join(short_hash(path.read_bytes()) for path in paths).encode())
    return f"{distribution.version} {digest}", paths


@cache
def package_version(name: str) -> str:
    """Its version, and a hash of its code, since a package may be edited or rebuilt in place."""
    on_disk, paths = _on_disk(name)
    tops = [top for top, names in distributions().items() if name in names]
    loaded = [sys.modules[top] for top in tops if top in sys.modules]
    if not loaded:
        _held[name] = on_disk
    elif name not in _held:
        says_so = any(vars(module).get("__version__") == on_disk.split()[0] for module in loaded)
        if says_so or not any(map(_replaced_since_start, paths)):
            _held[name] = on_disk
    if _held.get(name) != on_disk:
        raise OutdatedProcessError(
            f"{name} has changed since this process loaded it; restart the worker, or Python, "
            "and run again"
        )
    return on_disk


def _replaced_since_start(path: Path) -> bool:
    """An installer may keep a file's modification time, but not its change time."""
    status = path.stat()
    return bool(psutil.Process().create_time() + 1 < status.st_ctime <= time.time())
