"""The built-in methods give the same labels with other BLAS kernels and vector instructions."""

import os
import platform
import subprocess
import sys

import pytest

from rcur import clustering_error
from rcur.conf.catalog import catalog
from rcur.experiments.store import Store

OTHER = {
    "OPENBLAS_CORETYPE": "Sandybridge",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}
FOR_VIEWS = ["multi_view", "gmc", "coreg", "lmvsc"]
# docs/running.md lists these as dependent on the processor. UMAP and Leiden are other libraries'.
EXCEPTIONS = ["ekss", "tsc", "unguarded", "umap", "leiden"]
PROGRAM = """
import sys
from rcur.experiments import sweep
from rcur.experiments.cli import main
from rcur.experiments.reporting.folder_tables import load_folder_runs
sweep.write_tables = load_folder_runs  # only the records are compared
for run in sys.argv[1:]:
    assert not main(["run", "-m", *run.split(), "trials=1", "n_jobs=1", "results_dir=other"])
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="imitates an older x86 processor")
@pytest.mark.usefixtures("hopkins", "no_tables")
def test_labels_do_not_depend_on_the_processor(rcur, data_folder, monkeypatch):
    monkeypatch.setenv("RCUR_DATA", str(data_folder))
    methods = ",".join(sorted(catalog("method").keys() - {*FOR_VIEWS, *EXCEPTIONS}))
    runs = [
        f"dataset=hopkins limit=2 method={methods}",
        "dataset=hopkins limit=12 sampler=len recipe=paper,released",
    ]
    if (data_folder / "multi-view").is_dir():
        runs.append(f"dataset=multi_view dataset.group=3Sources method={','.join(FOR_VIEWS)}")
    for run in runs:
        rcur("run", "-m", *run.split(), "trials=1", "results_dir=usual")
    command = [sys.executable, "-c", PROGRAM, *runs]
    subprocess.run(command, env=os.environ | OTHER, check=True, capture_output=True)
    pairs = (
        Store("usual").read().merge(Store("other").read(), on=["config_id", "method", "problem"])
    )
    assert len(pairs) == len(Store("usual").read())
    differences = map(clustering_error, pairs["labels_x"], pairs["labels_y"])
    assert not set(pairs["method"][[difference > 0 for difference in differences]])
