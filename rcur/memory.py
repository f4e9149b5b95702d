"""Refuse at once the work that cannot fit in memory."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

_ALWAYS_FITS = 2**27


class NotEnoughMemoryError(MemoryError, ValueError):
    """The input is too large for this machine."""


def available_bytes() -> int:
    """Free memory, within this process's address-space and container limits."""
    limits = [psutil.virtual_memory().available]
    process = psutil.Process()
    if hasattr(psutil, "RLIMIT_AS"):
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - process.memory_info().vms)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limit = int(Path("/sys/fs/cgroup", name).read_text())
            limits.append(limit - process.memory_info().rss)
    return max(0, min(limits))


def require_memory(
    method: str, n_points: int, needed: Callable[[int], float], threads: int = 1
) -> int:
    """How many of ``threads`` have room, if each takes ``needed(n_points)`` bytes.

    If none has, the error says how many points would fit.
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
