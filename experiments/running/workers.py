"""Processes that make one fit at a time, and are ended if a fit passes its time limit."""

import math
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Listener, wait
from typing import Any

import psutil

from ..methods.failure import Failure
from ..planning.jobs import Work
from .fit import ENDED, WARMING_UP, Fit, run_work

Request = tuple[Any, Work, Any]  # the caller's name for a fit, the fit, and its pool of points

_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
# A new Python, which runs nothing of the user's script. It leaves Ctrl-C to its parent.
_PROGRAM = f"""
import signal, sys
from multiprocessing.connection import Client
signal.signal(signal.SIGINT, signal.SIG_IGN)
connection = Client(sys.argv[1], authkey=sys.stdin.buffer.read())
sys.path[:], parent = connection.recv()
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
        self.request: Request | None = None
        self.stage, self.deadline = "", math.inf

    def start(self) -> None:
        """Start the process, unless it runs. A forked one has our imports and kernels at once."""
        if self._process is not None:
            return
        # A forked child lacks its parent's other threads, whose locks would stay held for ever.
        if self._may_fork and sys.platform == "linux" and psutil.Process().num_threads() == 1:
            self.connection, theirs = multiprocessing.Pipe()
            arguments = theirs, os.getpid()
            forked = multiprocessing.get_context("fork").Process(target=serve, args=arguments)
            forked.start()
            theirs.close()
            self._process = psutil.Process(forked.pid)
            return
        # It is ended without a chance to tidy up, so its temporary files lie in a folder of ours.
        self._scratch = tempfile.TemporaryDirectory(prefix="rcur-", ignore_cleanup_errors=True)
        variables = {f"{name}_NUM_THREADS": "1" for name in _ONE_THREAD}
        variables |= {"VECLIB_MAXIMUM_THREADS": "1", "TMPDIR": self._scratch.name}
        with Listener(authkey=(key := os.urandom(32))) as listener:
            self._process = psutil.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(listener.address)],
                stdin=subprocess.PIPE,
                env=os.environ | variables,
            )
            with self._process.stdin as stream:
                stream.write(key)
            self.connection = listener.accept()
        self.connection.send((sys.path, os.getpid()))

    def send(self, request: Request, neighbours: int, may_warm_up: bool) -> None:
        """Hand over a fit, with only its own points."""
        self.start()
        self.request, self.stage, self.deadline = request, "", math.inf
        _, work, pool = request
        points = pool if work.rows is None else pool[work.rows]
        with suppress(OSError):  # if it has died, `outcome` says so
            self.connection.send((work._replace(rows=None), points, neighbours, may_warm_up))

    def outcome(self) -> Fit | Failure | None:
        """Return the fit's outcome, or None while it runs. A fit that is late is ended."""
        assert self.request is not None
        limit = self.request[1].time_limit
        try:
            while self.connection.poll():
                if not isinstance(message := self.connection.recv(), str):
                    return message
                allowed = limit if limit and message != ENDED else math.inf
                self.stage, self.deadline = message, time.monotonic() + allowed
            is_dead = self._process.status() == psutil.STATUS_ZOMBIE
        except (EOFError, OSError, psutil.Error):
            is_dead = True
        if not is_dead and time.monotonic() < self.deadline:
            return None
        self.stop()
        if is_dead:
            return Failure("its worker died (out of memory, or a crash)", may_succeed_alone=True)
        return Failure(f"it was ended after time_limit={limit:g} seconds")

    def stop(self) -> None:
        """End the process, with all that it has started."""
        if self._process is not None:
            with suppress(psutil.Error):
                _kill(self._process)
                self._process.wait()
            self.connection.close()
            self._process = None
        if self._scratch is not None:
            self._scratch.cleanup()


def outcomes(
    requests: Iterable[Request], workers: list[Worker], neighbours: int
) -> Generator[tuple[Any, Fit | Failure], None, None]:
    """Yield each request's name and outcome. Each fit gets a ``neighbours``-th of the memory."""
    waiting = deque(requests)
    slow_to_warm_up = set()

    def hand_out() -> list[Worker]:
        for worker in workers:
            if worker.request is None and waiting:
                request = waiting.popleft()
                worker.send(request, neighbours, request[1].config_id not in slow_to_warm_up)
        return [worker for worker in workers if worker.request is not None]

    for worker in workers:
        worker.start()
    while busy := hand_out():
        wait([worker.connection for worker in busy], timeout=0.05)
        for worker in busy:
            if worker.request is None or (outcome := worker.outcome()) is None:
                continue
            request, worker.request = worker.request, None
            if worker.stage == WARMING_UP:  # the simulated problem must not fail a real one
                slow_to_warm_up.add(request[1].config_id)
                waiting.appendleft(request)
                continue
            hand_out()
            yield request[0], outcome


def serve(connection: Any, parent: int) -> None:
    """Make the fits that arrive, until this process is ended or its parent is."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        while psutil.pid_exists(parent) and (os.name == "nt" or os.getppid() == parent):
            time.sleep(0.5)
        _kill(psutil.Process())

    threading.Thread(target=end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            work, points, neighbours, may_warm_up = connection.recv()
            announce = connection.send if work.time_limit else None
            outcome = run_work(work, points, neighbours, announce, may_warm_up)
            sys.stdout.flush()
            connection.send(outcome)


def _kill(process: psutil.Process) -> None:
    for member in [*process.children(recursive=True), process]:
        with suppress(psutil.Error):
            member.kill()
