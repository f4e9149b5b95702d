"""Check before a fit that there is enough memory, and fail early if not."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_ALWAYS_FITS = 2**27
# For each cgroup version: the mount point, the limit's file, the usage's file, and the key in
# memory.stat of the reclaimable file cache, which the usage includes.
_CGROUP_V2 = "sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"
_CGROUP_V1 = (
    "sys/fs/cgroup/memory",
    "memory.limit_in_bytes",
    "memory.usage_in_bytes",
    "total_inactive_file",
)
_sharers = 1


class NotEnoughMemoryError(MemoryError, ValueError):
    """The input is too large for this machine."""


def available_bytes() -> int:
    """Return this process's share of the free memory, within address space and cgroup limits."""
    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    if hasattr(psutil, "RLIMIT_AS"):
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - process.memory_info().vms)
    return max(0, min([*limits, *cgroup_room()])) // _sharers


def cgroup_room(root: Path = Path("/")) -> Iterator[int]:
    """The unused memory of each Linux control group that limits this process.

    A container or a Slurm job is such a group, and the limit may be on any of its parents.
    """
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, own in (line.split(":", 2) for line in memberships):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, limit, usage, cached = _CGROUP_V1 if controllers else _CGROUP_V2
        group = Path(own.lstrip("/"))
        for folder in (root / mount / part for part in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no such group here, or its limit is "max"
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                yield room + _statistic(folder, cached)


def _statistic(folder: Path, name: str) -> int:
    with suppress(OSError, ValueError):
        words = (folder / "memory.stat").read_text().split()
        return int(words[words.index(name) + 1])
    return 0


@contextmanager
def shared_among(workers: int) -> Iterator[None]:
    """Within this context, count only 1/``workers`` of the free memory as available."""
    global _sharers
    before, _sharers = _sharers, workers
    try:
        yield
    finally:
        _sharers = before


def require_memory(
    method: str, n_points: int, needed: Callable[[int], float], threads: int = 1
) -> int:
    """Return how many of ``threads`` fit in memory, if each takes ``needed(n_points)`` bytes.

    If not even one fits, raise NotEnoughMemoryError, which says how many points would fit.
    """
    each = needed(n_points)
    if each * threads < _ALWAYS_FITS:
        return threads
    free = available_bytes()
    if each > free:
        fits = max(0, bisect_right(range(n_points), free, key=lambda n: int(needed(n))) - 1)
        raise NotEnoughMemoryError(
            f"{method} needs about {each / 1e9:.1f} GB for {n_points:,} points, and "
            f"{free / 1e9:.1f} GB are free. About {fits:,} points would fit; RCURPlus "
            "(method rcur_plus) can fit on that many landmarks, and label the rest."
        )
    return min(threads, int(free // each))
