"""Workers belong to the command's job, and end with it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from helpers import QUICK, is_gone, needs_posix, wait_for, write_method

pytestmark = [needs_posix, pytest.mark.slow]
WAITS = "Path(f'pid-{os.getpid()}').touch()\n        while not Path('go').exists(): time.sleep(.02)"
# The shell ends at once, and leaves a process that is nobody's descendant.
ORPHANS = "os.system('sleep 300 & echo $! > new; mv new orphan')"


def command(body, time_limit=60):
    words = [*QUICK, "limit=1", f"time_limit={time_limit}", *write_method("own", "m", body)]
    return [sys.executable, "-m", "rcur", "run", *words]


def test_ctrl_z_stops_the_workers_and_uses_up_no_time_limit():
    with subprocess.Popen(command(WAITS, time_limit=2), process_group=0) as job:
        try:
            worker = psutil.Process(int(wait_for(lambda: list(Path().glob("pid-*")))[0].name[4:]))
            time.sleep(0.2)  # the run has started the fit's clock
            os.killpg(job.pid, signal.SIGTSTP)
            time.sleep(2.2)
            status = worker.status()
        finally:
            Path("go").touch()
            os.killpg(job.pid, signal.SIGCONT)
    assert status == psutil.STATUS_STOPPED
    assert job.returncode == 0


def test_a_worker_may_print_under_tostop():
    import termios

    screen, terminal = os.openpty()
    modes = termios.tcgetattr(terminal)
    modes[3] |= termios.TOSTOP
    termios.tcsetattr(terminal, termios.TCSANOW, modes)
    words = command("print('from the worker', flush=True)", time_limit=5)
    assert subprocess.run(words, preexec_fn=lambda: os.login_tty(terminal)).returncode == 0
    assert b"from the worker" in os.read(screen, 10_000)
    os.close(screen), os.close(terminal)


def test_an_orphan_ends_when_the_run_is_killed():
    with subprocess.Popen(command(f"{ORPHANS}; {WAITS}")) as job:
        worker = int(wait_for(lambda: list(Path().glob("pid-*")))[0].name[4:])
        job.kill()
    wait_for(lambda: is_gone(worker) and is_gone(int(Path("orphan").read_text())))
