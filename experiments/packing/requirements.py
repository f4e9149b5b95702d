"""The versions of Python, Octave, the BLAS, the packages and RCUR that made some records."""

import json
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import pandas as pd
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import rcur

from ..inputs.fingerprint import compile_source
from ..inputs.input import Kind, unpack
from ..inputs.modules import NUMERICAL, find_imports
from ..inputs.packages import find_packages
from ..inputs.versions import parse_inputs
from ..records.configuration import configurations

_RECORDED_PACKAGES = ("numpy", "scipy", "scikit-learn", "numba")
_SOURCE_FOLDERS = ("rcur", "baselines", "conf", "datasets", "experiments")


@dataclass(frozen=True)
class RcurSource:
    """The installed RCUR. ``edited`` has the files of a checkout that differ from its commit."""

    version: str
    commit: str = ""
    edited: tuple[str, ...] = ()


def environments(records: pd.DataFrame) -> dict[str, list[str]]:
    """Return the values of each key of the records' environments, the latest first."""
    latest_first = records.groupby("environment")["finished"].max().sort_values(ascending=False)
    values: dict[str, list[str]] = {}
    for text in latest_first.index:
        for key, value in json.loads(text).items():
            if value not in values.setdefault(key, []):
                values[key].append(value)
    return values


def package_versions(records: pd.DataFrame, code: Iterable[str]) -> dict[str, str]:
    """Return the version of each package that RCUR, the records and the user's code need.

    Dependencies are included. A version in the records overrides the installed version.
    """
    recorded = {
        name: versions[0]
        for name, versions in environments(records).items()
        if name in _RECORDED_PACKAGES
    }
    for text in records["code"].unique():
        for package in unpack(parse_inputs(text), Kind.PACKAGE):
            recorded[canonicalize_name(package.name)] = package.version.split()[0]
    wanted = ["rcur", *recorded, *_imported_packages(code)]
    for config in configurations(records).values():
        if config.network:
            wanted.append("rcur[pretrained]")
        if "scattering" in config.identity.features:
            wanted.append("rcur[scattering]")
    versions = _resolve_dependencies(wanted) | recorded
    versions.pop("rcur", None)
    return dict(sorted(versions.items()))


def _imported_packages(code: Iterable[str]) -> list[str]:
    files = [Path(path) for path in code if path.endswith(".py")]
    imports = (one for file in files for one in find_imports(compile_source(file.read_bytes()), ""))
    modules = {module.partition(".")[0] for module, _ in imports}
    modules -= {"rcur", *NUMERICAL, *sys.stdlib_module_names, *(file.stem for file in files)}
    return [package for module in sorted(modules) for package in find_packages(module)]


def _resolve_dependencies(wanted: list[str]) -> dict[str, str]:
    """Return the installed versions of the packages and of their transitive dependencies."""
    versions, seen = {}, set()
    waiting = [Requirement(text) for text in dict.fromkeys(wanted)]
    while waiting:
        requirement = waiting.pop()
        name = str(canonicalize_name(requirement.name))
        extras = {extra for extra in ("", *requirement.extras) if (name, extra) not in seen}
        seen |= {(name, extra) for extra in extras}
        if not extras:
            continue
        with suppress(metadata.PackageNotFoundError):
            distribution = metadata.distribution(name)
            versions[name] = distribution.version
            for needed in map(Requirement, distribution.requires or []):
                marker = needed.marker
                if marker is None or any(marker.evaluate({"extra": one}) for one in extras):
                    waiting.append(needed)
    return versions


def rcur_source() -> RcurSource:
    """Return RCUR's version, with its commit if it was installed from Git or is a checkout."""
    root = Path(rcur.__path__[-1])
    if (root / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            commit = _git(root, "rev-parse", "HEAD").strip()
            changes = _git(root, "status", "--porcelain", "--", *_SOURCE_FOLDERS).splitlines()
            return RcurSource(rcur.__version__, commit, tuple(line[3:] for line in changes))
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("rcur").read_text("direct_url.json") or "{}")
        return RcurSource(rcur.__version__, origin["vcs_info"]["commit_id"])
    return RcurSource(rcur.__version__)


def _git(folder: Path, *arguments: str) -> str:
    command = ["git", "-C", str(folder), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout
