"""Worker processes, which run one fit at a time and are killed if a fit exceeds its time limit."""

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
from .processes import ProcessTree, exit_with_parent, spawn_python

Request = tuple[Any, Work, Any]  # the caller's tag for a fit, the work, and the pool of points

_POLL = 0.05  # seconds between polls of the workers
_SUSPENDED = 0.5  # seconds; a longer wait means that the command was suspended (Ctrl-Z)
# Quick fits are queued ahead on a forked worker, so that the worker never waits for the next fit.
# The queue is limited in expected seconds, in length, and to a share of the remaining fits, in case
# the queued fits turn out to be slow.
_RESERVE_SECONDS, _MAX_RESERVED, _RESERVE_SHARE = 0.25, 32, 1 / 8
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
# The program of a spawned worker. Unlike multiprocessing's spawn, it does not import the user's
# script.
_PROGRAM = f"""
import gc
sys.path[:], parent, threshold = connection.recv()
gc.set_threshold(*threshold)  # the command's high one makes imports a fifth quicker
from {__name__} import serve
serve(connection, parent)
"""


class Worker:
    """A worker process, which is started on first use and restarted after it has exited."""

    def __init__(self, may_fork: bool = False) -> None:
        self._may_fork = may_fork
        self._process: Any = None
        self._scratch: Any = None
        self.connection: Any = None
        self._is_forked = False
        self.queue: deque[int] = deque()  # indices of the queued requests; the first is running
        self.reserve = 0.0  # how many more requests may be queued behind the running one
        self.stage, self.deadline = "", math.inf

    def start(self, requests: Sequence[Request] = ()) -> None:
        """Start the process if it is not running.

        A forked process inherits the parent's imports, compiled kernels and ``requests``.
        """
        if self._process is not None:
            return
        # Fork only from a single thread: locks held by other threads would stay locked in the
        # child.
        is_single_threaded = sys.platform == "linux" and psutil.Process().num_threads() == 1
        self._is_forked = self._may_fork and is_single_threaded
        if self._is_forked:
            self.connection, child_end = multiprocessing.Pipe()
            arguments = child_end, os.getpid(), requests
            forked = multiprocessing.get_context("fork").Process(target=serve, args=arguments)
            forked.start()
            child_end.close()
            assert forked.pid is not None
            self._process = ProcessTree(forked.pid)
            return
        # The worker is killed without cleanup, so give it a temporary folder that the parent
        # removes.
        self._scratch = tempfile.TemporaryDirectory(prefix="rcur-", ignore_cleanup_errors=True)
        variables = {f"{name}_NUM_THREADS": "1" for name in _ONE_THREAD}
        variables |= {"VECLIB_MAXIMUM_THREADS": "1", "TMPDIR": self._scratch.name}
        variables[guard.VARIABLE] = uuid.uuid4().hex
        pid, self.connection = spawn_python(_PROGRAM, variables)
        self._process = ProcessTree(pid, variables[guard.VARIABLE])
        self.connection.send((sys.path, os.getpid(), gc.get_threshold()))

    def send(
        self, requests: Sequence[Request], index: int, neighbours: int, may_warm_up: bool
    ) -> None:
        """Queue the request with the given index on the worker.

        A forked worker already has the requests, and receives only the index. Any other worker
        receives the work and its points.
        """
        self.start(requests)
        if not self.queue:
            self.stage, self.deadline = "", math.inf
        self.queue.append(index)
        _, work, pool = requests[index]
        fit: Any = index
        if not self._is_forked:
            fit = work._replace(rows=None), rows_of(pool, work.rows)
        with suppress(OSError):  # if the worker has died, `outcome` reports that
            self.connection.send((fit, neighbours, may_warm_up))

    def outcome(self, limit: float | None) -> Fit | Failure | None:
        """Return the outcome of the first queued fit, or None if the fit is still running.

        If a stage of the fit exceeds ``limit`` seconds, the worker is killed.
        """
        try:
            while self.connection.poll():
                # A message is either the fit's outcome or the name of the stage that has begun.
                message = self.connection.recv()
                if not isinstance(message, str):
                    self.deadline = math.inf
                    self.reserve = _choose_reserve(message) if self._is_forked else 0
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
        """Whether the process has been started and not stopped."""
        return self._process is not None

    def stop(self) -> None:
        """Kill the process and all its descendants."""
        if self._process is not None:
            self._process.end()
            self.connection.close()
            self._process, self.reserve = None, 0
        if self._scratch is not None:
            self._scratch.cleanup()


def _choose_reserve(outcome: Fit | Failure) -> float:
    """Return how many fits to queue ahead on a worker, judging by its last outcome."""
    if isinstance(outcome, Failure):
        return 0
    matrices = outcome.answer.affinity, outcome.answer.anchors, outcome.coordinates
    if any(matrix is not None for matrix in matrices):
        return 0  # a matrix fills the pipe, and has to be read at once
    return min(_MAX_RESERVED, _RESERVE_SECONDS / max(outcome.wall_seconds, 1e-6))


def outcomes(
    requests: Iterable[Request], workers: list[Worker], neighbours: int, may_warm_up: bool = True
) -> Generator[tuple[Any, Fit | Failure], None, None]:
    """Run the requests on the workers, and yield each request's tag and outcome.

    Each fit may use 1/``neighbours`` of the available memory.
    """
    requests = list(requests)
    waiting = deque(range(len(requests)))
    slow_to_warm_up = set()

    def hand_out() -> list[Worker]:
        """Fill the workers' queues, and return the busy workers."""
        for worker in workers:
            reserve = min(worker.reserve, _RESERVE_SHARE * len(waiting) / len(workers))
            while waiting and len(worker.queue) <= reserve:
                index = waiting.popleft()
                warms_up = may_warm_up and requests[index][1].config_id not in slow_to_warm_up
                worker.send(requests, index, neighbours, warms_up)
        return [worker for worker in workers if worker.queue]

    def collect(worker: Worker) -> Iterator[tuple[Any, Fit | Failure]]:
        """Yield a worker's finished fits, and requeue the fits that must run again."""
        while worker.queue:
            tag, work, _ = requests[worker.queue[0]]
            outcome = worker.outcome(work.time_limit)
            if outcome is None:
                return
            index = worker.queue.popleft()
            if worker.stage == WARMING_UP:
                # A failure on the simulated warm-up problem must not fail the real fit, so retry
                # without a warm-up.
                slow_to_warm_up.add(work.config_id)
                waiting.appendleft(index)
            else:
                yield tag, outcome
            while worker.queue and not worker.is_running:  # a dead worker never started these
                waiting.appendleft(worker.queue.pop())

    for worker in workers:
        worker.start(requests)
    while busy := hand_out():
        began = time.monotonic()
        wait([worker.connection for worker in busy if len(worker.queue) == 1], timeout=_POLL)
        waited = time.monotonic() - began
        if waited > _SUSPENDED:
            for worker in busy:  # time spent suspended does not count against the time limit
                worker.deadline += waited
        finished = [pair for worker in busy for pair in collect(worker)]
        hand_out()
        yield from finished


def serve(connection: Any, parent: int, requests: Sequence[Request] = ()) -> None:
    """Run a worker's main loop: receive fits and send outcomes, until killed or disconnected."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # garbage collection would write to the pages shared by a fork, and so copy them
    exit_with_parent(parent)
    with suppress(EOFError, OSError):
        while True:
            fit, neighbours, may_warm_up = connection.recv()
            work, points = requests[fit][1:] if isinstance(fit, int) else fit
            announce = connection.send if work.time_limit else None
            outcome = run_work(work, points, neighbours, announce, may_warm_up)
            sys.stdout.flush()
            connection.send(outcome)
