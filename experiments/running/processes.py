"""Starts a worker's process, and ends it with all that it has started, even if we are killed."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Listener
from typing import Any

import psutil

from . import guard

# Each of these connects a new Python to us. It leaves Ctrl-C to its parent.
_PREAMBLE = """
import signal, sys
from multiprocessing import connection as _connection
signal.signal(signal.SIGINT, signal.SIG_IGN)
"""
_BY_DESCRIPTOR = "connection = _connection.Connection(int(sys.argv[1]))"
_BY_ADDRESS = "connection = _connection.Client(sys.argv[1], authkey=sys.stdin.buffer.read())"


def new_python(program: str, variables: dict[str, str]) -> tuple[int, Any]:
    """Run a program that has a ``connection`` to us. Return its process id, and our end."""
    command, environment = [sys.executable, "-P", "-c"], os.environ | variables
    if sys.platform == "win32":
        with Listener(authkey=(key := os.urandom(32))) as listener:
            command += [_PREAMBLE + _BY_ADDRESS + program, str(listener.address)]
            process = psutil.Popen(command, stdin=subprocess.PIPE, env=environment)
            with process.stdin as stream:
                stream.write(key)
            return process.pid, listener.accept()
    ours, theirs = Pipe()  # a named socket's path would have to be short
    with theirs:
        command += [_PREAMBLE + _BY_DESCRIPTOR + program, str(theirs.fileno())]
        os.set_inheritable(theirs.fileno(), True)
        no_input = (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)
        # Ctrl-C reaches the worker too, and may come before the preamble has run.
        pid = os.posix_spawn(
            command[0], command, environment, file_actions=[no_input], setsigmask=[signal.SIGINT]
        )
    return pid, ours


class Family:
    """A child process and its descendants. ``token`` is their value of ``guard.VARIABLE``."""

    def __init__(self, pid: int, token: str = "") -> None:
        self._process, self._token, self._guard = psutil.Process(pid), token, None
        if sys.platform != "win32":
            command = [sys.executable, "-I", "-S", guard.__file__, str(pid), token, *sys.path]
            self._guard = subprocess.Popen(
                command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
            )

    @property
    def is_dead(self) -> bool:
        """Whether the child itself has ended."""
        try:
            return bool(self._process.status() == psutil.STATUS_ZOMBIE)
        except psutil.Error:
            return True

    def end(self) -> None:
        """Kill them all."""
        guard.kill_family(self._process.pid, self._token)
        if self._guard is not None:
            self._guard.kill()
            self._guard.communicate()
        with suppress(psutil.Error):
            self._process.wait()


def end_with(parent: int) -> None:
    """Let this process end with its parent on Windows, where it has no guard."""

    def watch() -> None:
        while psutil.pid_exists(parent):
            time.sleep(0.5)
        guard.kill_family(os.getpid(), "")

    if sys.platform == "win32":
        threading.Thread(target=watch, daemon=True).start()
