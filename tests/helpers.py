"""Small simulated stand-ins for the benchmarks, in their real layouts."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import psutil
import pytest
import scipy.io
from PIL import Image

from rcur.datasets import make_motion_scene
from rcur.experiments.records.earlier_formats import upgrade_records
from rcur.experiments.records.file_format import COLUMNS, OWN_COLUMNS
from rcur.experiments.records.names import digest
from rcur.experiments.records.store import Store

ROOT = Path(__file__).resolve().parent.parent
QUICK = ["dataset=simulated", "dataset.scenes=2", "trials=1"]
SMALL = {"dataset": "simulated", "limit": 2, "trials": 1, "n_jobs": 1}
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, forks or links")
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def truth_arrays(bodies=2, seed=0):
    X, labels = make_motion_scene(bodies, 8, random_state=seed)
    return {"x": X.reshape(len(X), -1, 3).transpose(2, 0, 1), "s": labels[:, None] + 1.0}


def write_sequence(folder, name, bodies=2, seed=0):
    path = Path(folder, name, f"{name}_truth.mat")
    path.parent.mkdir(parents=True, exist_ok=True)
    scipy.io.savemat(path, truth_arrays(bodies, seed))
    return path


def write_hopkins(root):
    folder = Path(root, "Hopkins155")
    for seed, (name, bodies) in enumerate([("1R2RC", 3), ("cars1", 2), ("arm", 2), ("dancing", 5)]):
        write_sequence(folder, name, bodies, seed)
    return folder


def write_yale(root, folders=(1, 2, 3), images=6, shape=(192, 168)):
    rng = np.random.default_rng(0)
    for number in folders:
        subject = Path(root, "CroppedYale", f"yaleB{number:02d}")
        subject.mkdir(parents=True)
        basis = rng.random((2, *shape))
        for k in range(images):
            pixels = (np.tensordot(rng.random(2), basis, 1) * 127).astype(np.uint8)
            Image.fromarray(pixels).save(subject / f"{subject.name}_P00A+{k:03d}E+00.pgm")
        Image.new("L", (9, 9)).save(subject / f"{subject.name}_P00_Ambient.pgm")
        (subject / f"{subject.name}_P00A+099E+00.pgm.bad").write_text("bad")
    return Path(root, "CroppedYale")


def zip_folder(folder, target):
    return Path(shutil.make_archive(str(target), "zip", folder.parent, folder.name))


def save_v73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            file[name.replace(".", "/")] = np.atleast_2d(array).T
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def errors(folder):
    """Each record's error and labels, by problem, setting and trial."""
    assert Store(folder).files(), f"{folder} has no record to compare"
    return {
        (row.config_id, row.problem, row.trial): (row.error_pct, row.labels.tolist())
        for row in Store(folder).read().itertuples()
    }


def write_method(folder, name, body, settings=""):
    """A user's method whose fit_predict runs ``body`` and then labels points by their order."""
    Path(folder, "method").mkdir(parents=True, exist_ok=True)
    Path(folder, "method", f"{name}.yaml").write_text(f"_target_: {name}.Method\n{settings}")
    Path(folder, f"{name}.py").write_text(
        "import os, signal, time\nfrom pathlib import Path\nimport numpy as np\n"
        "class Method:\n"
        "    def __init__(self, n_clusters, random_state, knob=0):\n"
        "        self.k, self.seed = n_clusters, random_state\n"
        "    def fit_predict(self, X):\n"
        f"        {body}\n"
        "        return np.random.default_rng(self.seed).integers(self.k, size=len(X))\n"
    )
    return ["--config-dir", str(folder), f"method={name}"]


def made_up(method, errors, dataset="toy", about=None, data=None, seed=0, **changes):
    """Made-up records of one configuration, from {problem or (group, problem): errors}."""
    config = {"dataset": dataset, "data": data or {}, "data_variant": "", "method": method}
    config |= {"params": {"lam": 1} | changes, "target": "t", "features": "raw", "seed": seed}
    config["source"] = ""
    changed = {f"dataset.{key}": value for key, value in (data or {}).items()} | changes
    changed |= {"seed": seed} if seed else {}
    shared = {
        **dict.fromkeys(COLUMNS, np.nan),
        "config_id": digest(config),
        "config": json.dumps(config),
        "about": json.dumps({"title": dataset, "totals": {"a": 4}} | (about or {})),
        "variant": ", ".join(f"{k}={v}" for k, v in changed.items() if k not in OWN_COLUMNS),
        "sampler": changes.get("sampler", ""),
        "kappa": float(changes.get("kappa", "nan")),
        **{"dataset": dataset, "method": method, "fingerprint": str(data), "graphs": False},
        **{"cut": False, "histories": False, "history": "", "weights": ""},
        **{"code": "{}", "environment": "{}", "reference": False, "labels": np.empty(0)},
        **{"nmi": 0.5, "ari": 0.5, "seconds": 1.0, "converged": -1, "n_points": 9},
    }
    places = (key if isinstance(key, tuple) else ("a", key) for key in errors)
    records = pd.DataFrame(
        {**shared, "group": group, "problem": name, "trial": trial, "error_pct": error}
        for (group, name), trials in zip(places, errors.values(), strict=True)
        for trial, error in enumerate(np.atleast_1d(trials).astype(float))
    )
    return upgrade_records(records, list(records))


def compile_latex(folder, name="tables.tex"):
    """The log of pdflatex, which must succeed."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def own(results):
    """The user's fits, without the reference."""
    return results.frame.query("not reference")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.15)
    return found


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
