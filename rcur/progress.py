"""One progress bar for a fit, which the loops within it advance."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

_bar: ContextVar[tqdm | None] = ContextVar("bar", default=None)


@contextmanager
def shown(title: str, delay: float = 0.0) -> Iterator[None]:
    """Show a progress bar on standard error after ``delay`` seconds, unless one is already shown.

    A background thread keeps the elapsed time up to date during long steps.
    """
    if _bar.get() is not None:
        yield
        return
    ended = threading.Event()
    with tqdm(desc=title, unit="step", delay=delay, miniters=0, mininterval=0.2) as bar:

        def tick() -> None:
            while not ended.wait(1):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        token = _bar.set(bar)
        clock.start()
        try:
            yield
        finally:
            _bar.reset(token)
            ended.set()
            clock.join()


def steps(items: Iterable[Item], count: int) -> Iterator[Item]:
    """Yield the items. If a progress bar is shown, add ``count`` steps and advance it per item."""
    bar = _bar.get()
    if bar is None:
        yield from items
        return
    bar.total, left = (bar.total or 0) + count, count
    try:
        for item in items:
            yield item
            left -= 1
            bar.update()
    finally:
        bar.total -= left  # a solver may stop early
