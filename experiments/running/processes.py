"""Start worker processes, and kill them with their descendants, even if the parent is killed."""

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

# Code that connects a new Python process to its parent. The child ignores Ctrl-C, which the parent
# handles.
_PREAMBLE = """
import signal, sys
from multiprocessing import connection as _connection
signal.signal(signal.SIGINT, signal.SIG_IGN)
"""
_BY_DESCRIPTOR = "connection = _connection.Connection(int(sys.argv[1]))"
_BY_ADDRESS = "connection = _connection.Client(sys.argv[1], authkey=sys.stdin.buffer.read())"


def spawn_python(program: str, variables: dict[str, str]) -> tuple[int, Any]:
    """Run ``program`` in a new interpreter, in which ``connection`` is a pipe to this process.

    ``variables`` are added to the environment. Return the process id and this end of the pipe.
    """
    command, environment = [sys.executable, "-P", "-c"], os.environ | variables
    if sys.platform == "win32":
        key = os.urandom(32)
        with Listener(authkey=key) as listener:
            command += [_PREAMBLE + _BY_ADDRESS + program, str(listener.address)]
            process = psutil.Popen(command, stdin=subprocess.PIPE, env=environment)
            with process.stdin as stream:
                stream.write(key)
            return process.pid, listener.accept()
    parent_end, child_end = Pipe()  # not a named socket, whose path has a length limit
    with child_end:
        command += [_PREAMBLE + _BY_DESCRIPTOR + program, str(child_end.fileno())]
        os.set_inheritable(child_end.fileno(), True)
        no_input = (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)
        # Block SIGINT, since Ctrl-C also reaches the worker and may come before the preamble runs.
        pid = os.posix_spawn(
            command[0], command, environment, file_actions=[no_input], setsigmask=[signal.SIGINT]
        )
    return pid, parent_end


class ProcessTree:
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
        """Whether the child process has exited, regardless of its descendants."""
        try:
            return bool(self._process.status() == psutil.STATUS_ZOMBIE)
        except psutil.Error:
            return True

    def end(self) -> None:
        """Kill the child, its descendants and the guard process."""
        guard.kill_family(self._process.pid, self._token)
        if self._guard is not None:
            self._guard.kill()
            self._guard.communicate()
        with suppress(psutil.Error):
            self._process.wait()


def exit_with_parent(parent: int) -> None:
    """Kill this process when its parent exits. Only Windows needs this, having no guard process."""

    def watch() -> None:
        while psutil.pid_exists(parent):
            time.sleep(0.5)
        guard.kill_family(os.getpid(), "")

    if sys.platform == "win32":
        threading.Thread(target=watch, daemon=True).start()
