"""The time and memory of `rcur pack` in a large results folder, beside those of `rcur tables`."""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.release import ROOT
from rcur.experiments.store import Store

_RECORDS = 100_000
_METHOD = "def mine(X, n_clusters, shift=0):\n    return (X[:, 0].argsort() + shift) % n_clusters\n"
_RUN = "run -cd . -m dataset=simulated trials=1 n_jobs=1 method=mine method.shift=range(50)"
_TIMED = f"""
import sys, time
start = time.perf_counter()
from rcur.experiments.cli import main
assert main(sys.argv[1:]) == 0
sys.path.append({str(ROOT)!r})
from benchmarks.measure import peak_gb
print(time.perf_counter() - start, peak_gb())
"""


def pack(full: bool) -> None:
    """The folder has 100,000 records of 50 settings on simulated scenes. Most fits are copies."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        fill(folder)
        tables, packing = (cost(folder, command) for command in ("tables", "pack"))
    for name, (seconds, gigabytes) in (("rcur tables", tables), ("rcur pack", packing)):
        print(f"{name}: {seconds:.1f} s, {gigabytes:.2f} GB")
    print(f"The ratios are {packing[0] / tables[0]:.2f} and {packing[1] / tables[1]:.2f}.")


def fill(folder: Path) -> None:
    """Make a project with a large results folder."""
    (folder / "method").mkdir()
    (folder / "method/mine.yaml").write_text("_target_: mine.mine\nshift: 0\n")
    (folder / "mine.py").write_text(_METHOD)
    cost(folder, _RUN)
    store = Store(folder / "outputs")
    fits = store.read()
    copies = [fits.assign(trial=trial) for trial in range(1, _RECORDS // len(fits))]
    store.add(pd.concat(copies, ignore_index=True))


def cost(folder: Path, command: str) -> tuple[float, float]:
    """Return the seconds and the peak gigabytes of a subcommand, in a process of its own."""
    words = [sys.executable, "-c", _TIMED, *command.split()]
    seconds, gigabytes = subprocess.check_output(words, cwd=folder, text=True).split()[-2:]
    return float(seconds), float(gigabytes)
