"""Measure the processor time of a fit, including the time of its child processes."""

import os
import sys
import time
from contextlib import suppress

import numpy as np
import psutil

_overhead = np.zeros(2)  # the processor and wall seconds spent in reading the clocks


def seconds() -> np.ndarray:
    """Return the processor time and the wall time, excluding the time spent in this function.

    Processor time covers this process and all its descendants.
    """
    if sys.platform == "win32":
        # Use wall time for both. Windows counts processor time in ticks of 16 ms, which is longer
        # than many fits, and does not report the time of a child that has exited.
        return np.full(2, time.perf_counter())
    import resource

    before = _read_own_clocks()
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    child_seconds = ended.ru_utime + ended.ru_stime + _sum_running_children()
    now = before - _overhead + [child_seconds, 0]
    _overhead[:] += _read_own_clocks() - before
    return now


def _read_own_clocks() -> np.ndarray:
    return np.array([time.process_time(), time.perf_counter()])


def _sum_running_children() -> float:
    """Return the processor seconds of the descendant processes that are still running."""
    if hasattr(os, "waitid"):  # detects "no children" much faster than psutil's scan
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return 0.0
    total = 0.0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(child.cpu_times()[:4])
    return total
