"""Processes that make one fit at a time, and are ended if a fit passes its time limit."""

import gc
import math
import multiprocessing
import os
import signal
import sys
import tempfile
import time
import uuid
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

import psutil

from rcur.views import rows_of

from ..methods.failure import Failure, Kind
from ..planning.jobs import Work
from . import guard
from .fit import ENDED, WARMING_UP, Fit, run_work
from .processes import Family, end_with, new_python

Request = tuple[Any, Work, Any]  # the caller's name for a fit, the fit, and its pool of points

_POLL = 0.05  # seconds between two looks at the workers
_SUSPENDED = 0.5  # a wait of more seconds shows that the command was stopped, as by Ctrl-Z
# A forked worker holds quick fits in reserve, so that it never waits for the next one. They are
# at most these seconds' work, and a small share of the rest, in case they turn out to be slow.
_RESERVE, _MOST_RESERVED, _SHARE = 0.25, 32, 1 / 8
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
# A new Python, which runs nothing of the user's script.
_PROGRAM = f"""
import gc
sys.path[:], parent, threshold = connection.recv()
gc.set_threshold(*threshold)  # the command's high one makes imports a fifth quicker
from {__name__} import serve
serve(connection, parent)
"""


class Worker:
    """One process, which is started when it is first needed, and again after it has ended."""

    def __init__(self, may_fork: bool = False) -> None:
        self._may_fork = may_fork
        self._process: Any = None
        self._scratch: Any = None
        self.connection: Any = None
        self._is_forked = False
        self.queue: deque[int] = deque()  # the places of its requests. It works on the first.
        self.reserve = 0.0  # how many it may hold beside that one
        self.stage, self.deadline = "", math.inf

    def start(self, requests: Sequence[Request] = ()) -> None:
        """Start the process, unless it runs. A forked one has our imports, kernels and requests."""
        if self._process is not None:
            return
        # A forked child lacks its parent's other threads, whose locks would stay held for ever.
        is_alone = sys.platform == "linux" and psutil.Process().num_threads() == 1
        self._is_forked = self._may_fork and is_alone
        if self._is_forked:
            self.connection, theirs = multiprocessing.Pipe()
            arguments = theirs, os.getpid(), requests
            forked = multiprocessing.get_context("fork").Process(target=serve, args=arguments)
            forked.start()
            theirs.close()
            assert forked.pid is not None
            self._process = Family(forked.pid)
            return
        # It is ended without a chance to tidy up, so its temporary files lie in a folder of ours.
        self._scratch = tempfile.TemporaryDirectory(prefix="rcur-", ignore_cleanup_errors=True)
        variables = {f"{name}_NUM_THREADS": "1" for name in _ONE_THREAD}
        variables |= {"VECLIB_MAXIMUM_THREADS": "1", "TMPDIR": self._scratch.name}
        variables[guard.VARIABLE] = uuid.uuid4().hex
        pid, self.connection = new_python(_PROGRAM, variables)
        self._process = Family(pid, variables[guard.VARIABLE])
        self.connection.send((sys.path, os.getpid(), gc.get_threshold()))

    def send(
        self, requests: Sequence[Request], place: int, neighbours: int, may_warm_up: bool
    ) -> None:
        """Hand over a fit: its place if the process has the requests, or else with its points."""
        self.start(requests)
        if not self.queue:
            self.stage, self.deadline = "", math.inf
        self.queue.append(place)
        _, work, pool = requests[place]
        fit: Any = place
        if not self._is_forked:
            fit = work._replace(rows=None), rows_of(pool, work.rows)
        with suppress(OSError):  # if it has died, `outcome` says so
            self.connection.send((fit, neighbours, may_warm_up))

    def outcome(self, limit: float | None) -> Fit | Failure | None:
        """Return the first fit's outcome, or None while it runs. A fit that is late is ended."""
        try:
            while self.connection.poll():
                if not isinstance(message := self.connection.recv(), str):
                    self.deadline = math.inf
                    self.reserve = _reserve_after(message) if self._is_forked else 0
                    return message
                allowed = limit if limit and message != ENDED else math.inf
                self.stage, self.deadline = message, time.monotonic() + allowed
            is_dead = self._process.is_dead
        except (EOFError, OSError):
            is_dead = True
        if not is_dead and time.monotonic() < self.deadline:
            return None
        self.stop()
        if is_dead:
            return Failure("its worker died (out of memory, or a crash)", kind=Kind.DIED)
        return Failure(f"it was ended after time_limit={limit:g} seconds", kind=Kind.TIME)

    @property
    def is_running(self) -> bool:
        """Whether it has a process."""
        return self._process is not None

    def stop(self) -> None:
        """End the process, with all that it has started."""
        if self._process is not None:
            self._process.end()
            self.connection.close()
            self._process, self.reserve = None, 0
        if self._scratch is not None:
            self._scratch.cleanup()


def _reserve_after(outcome: Fit | Failure) -> float:
    if isinstance(outcome, Failure):
        return 0
    matrices = outcome.answer.affinity, outcome.answer.anchors, outcome.coordinates
    if any(matrix is not None for matrix in matrices):
        return 0  # a matrix fills the pipe, and has to be read at once
    return min(_MOST_RESERVED, _RESERVE / max(outcome.wall_seconds, 1e-6))


def outcomes(
    requests: Iterable[Request], workers: list[Worker], neighbours: int, may_warm_up: bool = True
) -> Generator[tuple[Any, Fit | Failure], None, None]:
    """Yield each request's name and outcome. Each fit gets a ``neighbours``-th of the memory."""
    requests = list(requests)
    waiting = deque(range(len(requests)))
    slow_to_warm_up = set()

    def hand_out() -> list[Worker]:
        for worker in workers:
            reserve = min(worker.reserve, _SHARE * len(waiting) / len(workers))
            while waiting and len(worker.queue) <= reserve:
                place = waiting.popleft()
                warms_up = may_warm_up and requests[place][1].config_id not in slow_to_warm_up
                worker.send(requests, place, neighbours, warms_up)
        return [worker for worker in workers if worker.queue]

    def collect(worker: Worker) -> Iterator[tuple[Any, Fit | Failure]]:
        while worker.queue:
            name, work, _ = requests[worker.queue[0]]
            if (outcome := worker.outcome(work.time_limit)) is None:
                return
            place = worker.queue.popleft()
            if worker.stage == WARMING_UP:  # the simulated problem must not fail a real one
                slow_to_warm_up.add(work.config_id)
                waiting.appendleft(place)
            else:
                yield name, outcome
            while worker.queue and not worker.is_running:  # it had not begun these
                waiting.appendleft(worker.queue.pop())

    for worker in workers:
        worker.start(requests)
    while busy := hand_out():
        began = time.monotonic()
        wait([worker.connection for worker in busy if len(worker.queue) == 1], timeout=_POLL)
        if (waited := time.monotonic() - began) > _SUSPENDED:
            for worker in busy:  # they were suspended too, which counts against no time limit
                worker.deadline += waited
        finished = [pair for worker in busy for pair in collect(worker)]
        hand_out()
        yield from finished


def serve(connection: Any, parent: int, requests: Sequence[Request] = ()) -> None:
    """Make the fits that arrive, until this process is ended or its parent is."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # a collection would write to, and so copy, the pages that a fork shares
    end_with(parent)
    with suppress(EOFError, OSError):
        while True:
            fit, neighbours, may_warm_up = connection.recv()
            work, points = requests[fit][1:] if isinstance(fit, int) else fit
            announce = connection.send if work.time_limit else None
            outcome = run_work(work, points, neighbours, announce, may_warm_up)
            sys.stdout.flush()
            connection.send(outcome)
