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

_CODE_SUFFIXES = (".py", ".so", ".pyd", ".dylib", ".dll")
_LARGE = 2**24  # bytes; a larger file is identified by its size, and not hashed
_versions_in_use: dict[str, str] = {}  # the version that this process has loaded, or will load


@cache
def library_version(module: str) -> str:
    """Return the version of NumPy, SciPy, scikit-learn or Numba that this process uses."""
    loaded = getattr(sys.modules.get(module), "__version__", None)
    return str(loaded or metadata.version("scikit-learn" if module == "sklearn" else module))


def find_packages(module: str) -> list[str]:
    """Return the names of the installed packages that provide a top-level module."""
    # The search takes half a second, so it is cached. Installing a package changes the
    # modification time of its folder, which invalidates the cache.
    folders = filter(holds_packages, sys.path)
    stamps = tuple((f, os.stat(f).st_mtime_ns) for f in folders if os.path.isdir(f))
    return _map_modules_to_packages(stamps).get(module, [])


@lru_cache(maxsize=1)
def _map_modules_to_packages(stamps: object) -> dict[str, list[str]]:
    """Map each top-level module to its packages. ``stamps`` is only the cache key."""
    return dict(metadata.packages_distributions())


@cache
def holds_packages(folder: str) -> bool:
    """Return whether a folder contains installed packages, as site-packages does."""
    return folder.endswith("-packages") or any(Path(folder).glob("*.dist-info"))


def installed_version(package: str) -> str:
    """Return a package's version with a hash of its code, which may have been edited in place."""
    try:
        version = metadata.version(package)
    except metadata.PackageNotFoundError:
        return ABSENT
    digests = []
    for path in _find_code_files(package):
        status = path.stat()
        times = status.st_mtime_ns, status.st_ctime_ns
        digests.append(_hash_code_file(path, status.st_size, times))
    return f"{version} {short_hash(digests)}"


@cache
def _hash_code_file(path: Path, size: int, times: object) -> int | str:
    """Return a file's hash, or its size if it is large. ``times`` is only a cache key."""
    return size if size > _LARGE else short_hash(path.read_bytes())


def version_in_use(package: str, module: str, is_new: bool = False) -> str:
    """Return a package's installed version. Raise ValueError if another version is loaded.

    ``module`` is the package's top-level module, and ``is_new`` says that it was just imported.
    """
    version, loaded = installed_version(package), sys.modules.get(module)
    if loaded is None or is_new:
        _versions_in_use[package] = version
    elif package not in _versions_in_use:
        # The module was loaded before the first check, so look for evidence that it is current.
        reports_same_version = vars(loaded).get("__version__") == version.split()[0]
        if reports_same_version or not any(map(changed_since_start, _find_code_files(package))):
            _versions_in_use[package] = version
    if _versions_in_use.get(package) != version:
        raise ValueError(f"{package} has changed since Python loaded it; restart Python")
    return version


def changed_since_start(path: Path, slack: float = 1) -> bool:
    """Return whether a file changed more than ``slack`` seconds after this process started."""
    start = psutil.Process().create_time()
    # On Linux, the start is based on a boot time in whole seconds. Add the missing fraction.
    if hasattr(time, "CLOCK_BOOTTIME"):
        start += time.time() - time.clock_gettime(time.CLOCK_BOOTTIME) - psutil.boot_time()
    return bool(start + slack < path.stat().st_ctime <= time.time())


def _find_code_files(package: str) -> list[Path]:
    """Return the source files and binaries of an installed package that exist on disk."""
    found = metadata.distribution(package)
    listed = _list_recorded_files(package, str(found.locate_file("")), found.read_text("RECORD"))
    return [path for path in listed if path.is_file()]


@cache
def _list_recorded_files(package: str, folder: str, record: str | None) -> list[Path]:
    """Return the code files listed in a package's RECORD file, whether or not they exist.

    From Python 3.12, ``metadata.files`` omits missing files, although they may be built later. It
    is therefore only the fallback.
    """
    rows = csv.reader((record or "").splitlines())
    files = [PurePosixPath(row[0]) for row in rows if row] or metadata.files(package) or []
    return [Path(folder, file) for file in sorted(files) if file.suffix in _CODE_SUFFIXES]
