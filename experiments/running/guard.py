"""Ends a worker with all that it has started. Run as a program, it does so when the run is killed.

Workers stay in the run's process group, so that Ctrl-Z and the terminal treat them as part of the
command. A process whose parent has died is therefore found by a variable in its environment.
This file imports nothing from rcur, so that the program starts at once and stays small.
"""

import sys
from contextlib import suppress

VARIABLE = "RCUR_WORKER"  # its value is the same for a worker and all its descendants


def kill_family(pid: int, token: str) -> None:
    """Kill a process, its descendants, and every process that has inherited its token."""
    import psutil

    members = []
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        members = [*worker.children(recursive=True), worker]
    for process in psutil.process_iter() if token else ():
        with suppress(psutil.Error, OSError):
            if process.environ().get(VARIABLE) == token:
                members.append(process)
    for member in members:
        with suppress(psutil.Error):
            member.kill()


if __name__ == "__main__":
    sys.stdin.read()  # the input ends when the run does, for whatever reason
    sys.path[:] = sys.argv[3:]
    kill_family(int(sys.argv[1]), sys.argv[2])
