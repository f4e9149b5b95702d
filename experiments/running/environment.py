"""The library versions and processor stored with each record, without host name, user or path."""

import json
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import scipy.linalg  # noqa: F401  SciPy's BLAS must be loaded to be listed
from threadpoolctl import threadpool_info

from rcur import __version__

# The keys that describe the arithmetic: a change in any of them can change a method's rounding.
_ARITHMETIC = ("cpu", "system", "simd", "blas", "octave", "octave_blas")
# Matches the path of a library bundled with a package other than NumPy or SciPy.
_OF_OTHER_PACKAGE = re.compile(r"-packages[\\/](?!numpy|scipy)")


def processor() -> str:
    """Return the processor's model name."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def vector_instructions() -> str:
    """Return the sets of vector instructions that NumPy uses on this processor."""
    extensions = np.show_config("dicts").get("SIMD Extensions", {})
    return " ".join([*extensions.get("baseline", []), *extensions.get("found", [])])


def blas() -> str:
    """Return the name, version and kernel of each BLAS library that NumPy and SciPy use."""
    libraries = set()
    for library in threadpool_info():
        if library["user_api"] == "blas" and not _OF_OTHER_PACKAGE.search(library["filepath"]):
            parts = (library.get(key) for key in ("internal_api", "version", "architecture"))
            libraries.add(" ".join(filter(None, parts)))
    if libraries:
        return ", ".join(sorted(libraries))
    # threadpoolctl does not list Apple's Accelerate or the reference BLAS.
    built_with = np.show_config("dicts").get("Build Dependencies", {}).get("blas", {})
    return f"{built_with.get('name', 'unknown')} {built_with.get('version', '')}".strip()


def environment(external: dict[str, str] | None = None) -> str:
    """Describe the processor and libraries as JSON, adding an external program's entries."""
    return _environment(tuple((external or {}).items()))


@cache
def _environment(external: tuple[tuple[str, str], ...]) -> str:
    return json.dumps(
        {
            "rcur": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in ("numpy", "scipy", "scikit-learn", "numba")},
            "cpu": processor(),
            "system": f"{platform.system()} {platform.machine()}",
            "simd": vector_instructions(),
            "blas": blas(),
            **dict(external),
        }
    )


def arithmetic_differences(first: str, second: str) -> list[str]:
    """Return the processor and BLAS keys whose values differ between two environments.

    A key that only one environment has is skipped, since records up to release 0.6.0 lack some.
    """
    first_values, second_values = json.loads(first), json.loads(second)
    shared = [key for key in _ARITHMETIC if key in first_values and key in second_values]
    return [key for key in shared if first_values[key] != second_values[key]]
