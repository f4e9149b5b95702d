"""The versions of installed packages."""

import csv
import os
import sys
import time
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path, PurePosixPath

import psutil

from .fingerprint import ABSENT, short_hash

_CODE = (".py", ".so", ".pyd", ".dylib", ".dll")
_LARGE = 2**24  # bytes of a compiled file, beyond which its size stands for it
_held: dict[str, str] = {}  # each package's version as this process has loaded it, or will


@cache
def library_version(module: str) -> str:
    """Return the version of NumPy, SciPy, scikit-learn or Numba that this process uses."""
    loaded = getattr(sys.modules.get(module), "__version__", None)
    return str(loaded or metadata.version("scikit-learn" if module == "sklearn" else module))


def find_packages(module: str) -> list[str]:
    """Return the installed packages that provide a top-level module."""
    # The search takes half a second, and installing a package changes the time of its folder.
    folders = filter(holds_packages, sys.path)
    return _provided(tuple((f, os.stat(f).st_mtime_ns) for f in folders if os.path.isdir(f))).get(
        module, []
    )


@lru_cache(maxsize=1)
def _provided(stamps: object) -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())


@cache
def holds_packages(folder: str) -> bool:
    """Return whether an installer puts packages into a folder."""
    return folder.endswith("-packages") or any(Path(folder).glob("*.dist-info"))


def installed_version(package: str) -> str:
    """Return a package's version with a hash of its code, which may have been edited in place."""
    try:
        version = metadata.version(package)
    except metadata.PackageNotFoundError:
        return ABSENT
    found = ((path, path.stat()) for path in _code_files(package))
    digests = [_digest(path, s.st_size, (s.st_mtime_ns, s.st_ctime_ns)) for path, s in found]
    return f"{version} {short_hash(digests)}"


@cache
def _digest(path: Path, size: int, times: object) -> int | str:
    return size if size > _LARGE else short_hash(path.read_bytes())


def version_in_use(package: str, module: str, is_new: bool = False) -> str:
    """Return the installed version. Raises if this process has loaded the module from another."""
    version, loaded = installed_version(package), sys.modules.get(module)
    if loaded is None or is_new:
        _held[package] = version
    elif package not in _held:
        says_so = vars(loaded).get("__version__") == version.split()[0]
        if says_so or not any(map(changed_since_start, _code_files(package))):
            _held[package] = version
    if _held.get(package) != version:
        raise ValueError(f"{package} has changed since Python loaded it; restart Python")
    return version


def changed_since_start(path: Path, slack: float = 1) -> bool:
    """Return whether a file was written or replaced more than so many seconds after our start."""
    start = psutil.Process().create_time()
    if hasattr(time, "CLOCK_BOOTTIME"):  # Linux counts from a boot time in whole seconds
        start += time.time() - time.clock_gettime(time.CLOCK_BOOTTIME) - psutil.boot_time()
    return bool(start + slack < path.stat().st_ctime <= time.time())


def _code_files(package: str) -> list[Path]:
    found = metadata.distribution(package)
    listed = _listed(package, str(found.locate_file("")), found.read_text("RECORD"))
    return [path for path in listed if path.is_file()]


@cache
def _listed(package: str, folder: str, record: str | None) -> list[Path]:
    """From Python 3.12, ``metadata.files`` leaves out what is missing now, and may be built yet."""
    rows = csv.reader((record or "").splitlines())
    files = [PurePosixPath(row[0]) for row in rows if row] or metadata.files(package) or []
    return [Path(folder, file) for file in sorted(files) if file.suffix in _CODE]
