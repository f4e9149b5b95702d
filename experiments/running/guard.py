"""Kill a worker and all its descendants. Run as a script, wait for the run to exit first.

Workers stay in the run's process group, so that Ctrl-Z and the terminal treat them as part of the
command. They cannot be killed as a group, so an orphaned descendant is identified by an environment
variable. This file imports nothing from rcur, so that the script starts quickly and uses little
memory.
"""

import sys
from contextlib import suppress

VARIABLE = "RCUR_WORKER"  # holds a token that a worker shares with all its descendants


def kill_family(pid: int, token: str) -> None:
    """Kill a process, its descendants, and every process that has inherited its token."""
    import psutil

    members = []
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        members = [*worker.children(recursive=True), worker]
    if token:
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if process.environ().get(VARIABLE) == token:
                    members.append(process)
    for member in members:
        with suppress(psutil.Error):
            member.kill()


if __name__ == "__main__":
    sys.stdin.read()  # returns when the run exits for any reason, which closes the pipe
    sys.path[:] = sys.argv[3:]
    kill_family(int(sys.argv[1]), sys.argv[2])
