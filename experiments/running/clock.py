"""The processor time of a fit, with that of the processes that it starts."""

import os
import sys
import time
from contextlib import suppress

import psutil


def processor_seconds() -> float:
    """Return a clock that advances while this process, or any of its children, computes."""
    if sys.platform == "win32":
        # Windows counts processor time in ticks of 16 ms, longer than many fits, and
        # forgets that of a child that has ended.
        return time.perf_counter()
    import resource

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime + _living_children()


def _living_children() -> float:
    if hasattr(os, "waitid"):  # far quicker than the search through all processes
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return 0.0
    total = 0.0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total
