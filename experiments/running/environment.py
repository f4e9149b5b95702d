"""The versions and processor that go with each record. No host name, user or path."""

import json
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from rcur import __version__


def processor() -> str:
    """Return the processor's model name."""
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


@cache
def environment() -> str:
    """Return this process's processor and libraries, as JSON."""
    packages = {name: version(name) for name in ("numpy", "scipy", "scikit-learn", "numba")}
    system = f"{platform.system()} {platform.machine()}"
    python = platform.python_version()
    return json.dumps(
        {"rcur": __version__, "python": python, **packages, "cpu": processor(), "system": system}
    )
