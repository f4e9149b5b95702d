"""Threads within one fit."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

from rcur.progress import steps

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(n_jobs: Any) -> int:
    """``n_jobs`` as scikit-learn reads it: None is 1, and -1 is every core."""
    if n_jobs is None:
        return 1
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs={n_jobs!r} is not valid; choose a number of threads, or -1 for all cores"
        )
    return int(n_jobs) if int(n_jobs) > 0 else max(1, cpu_count() + 1 + int(n_jobs))


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()  # finding the libraries takes longer than a small fit


def single_threaded_blas() -> AbstractContextManager[Any]:
    """Hold BLAS to one thread, so that its rounding does not depend on the thread count."""
    return _controller().limit(limits=1)


def threaded_map(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Iterator[Result]:
    """Map ``function`` over the items on threads, in order, and advance the progress bar.

    Only a few results are pending at any time.
    """
    return steps(_results(function, items, threads), len(items))


def _results(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Iterator[Result]:
    if threads == 1:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(function, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
