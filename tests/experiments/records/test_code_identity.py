"""A record stands only for the code and the data that made it."""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module, metadata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import QUICK, ROOT, errors, needs_posix, write_hopkins, write_method
from rcur.datasets import make_subspaces
from rcur.experiments.config.composer import Composer
from rcur.experiments.inputs.fingerprint import file_digest
from rcur.experiments.inputs.modules import Owner, find_owner
from rcur.experiments.planning.resolving import resolve_method
from rcur.experiments.records.shown import shown_records
from rcur.experiments.records.store import Store

TABLE = Path("outputs/tables/simulated_all_methods.md")


def helper(path, count):
    """Edits keep the size and the time, which is all that Python's own cache looks at."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(f"def labels(X):\n    return [k % {count} for k in range(len(X))]\n")
    os.utime(path, (1e9, 1e9))


def found():
    return set(shown_records(Store("outputs"))[0]["clusters_found"])


def in_new_process(*words, **env):
    done = subprocess.run(
        [sys.executable, "-m", "rcur", "run", *map(str, words), "n_jobs=1"],
        env={**os.environ, **env},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "name, path, body",
    [
        ("lazy", "lazy_h.py", "import lazy_h; return lazy_h.labels(X)"),
        ("deep", "deep_p/sub/h.py", "from deep_p.sub import h; return h.labels(X)"),
        ("named", "named_h.py", "return __import__('named' + '_h').labels(X)"),
    ],
)
@pytest.mark.slow
def test_a_fixed_helper_is_run_again_with_the_same_seeds(rcur, tmp_path, name, path, body):
    words = ["run", *QUICK, *write_method(tmp_path / "own", name, body)]
    helper(f"own/{path}", 4)
    assert rcur(*words)[0] == 0
    assert "0 to run" in rcur(*words)[1]
    helper("own/unrelated.py", 1)
    assert "0 to run" in rcur(*words)[1]
    helper(f"own/{path}", 5)
    out = rcur(*words)[1]
    assert "4 stored fits" in out
    assert Path(path).stem in out
    assert "4 to run" in out
    records = Store("outputs").read()
    assert found() == {5}
    assert (len(records), records["seed"].nunique()) == (8, 4)
    helper(f"own/{path}", 4)
    assert "0 to run" in rcur(*words)[1]
    assert found() == {4}


def test_kept_fits_are_named_wherever_they_mix(rcur, tmp_path):
    rcur("run", *QUICK, "limit=2", *write_method(tmp_path / "own", "mixed", "pass"))
    words = ["run", *QUICK, *write_method(tmp_path / "own", "mixed", "X = X + 0")]
    out = rcur(*words, "stale=keep")[1]
    assert "2 already stored, 2 to run" in out
    assert "mixes 2 versions" in out
    assert "mixes 2 versions" in TABLE.read_text()
    assert "Versions of the code" in rcur("status")[1]
    assert "2 to run" in rcur(*words)[1]
    assert "mixes" not in TABLE.read_text()
    assert pd.read_csv("outputs/records.csv")["code"].value_counts().tolist() == [4, 2]


def test_a_file_that_a_method_depends_on(rcur, tmp_path):
    words = ["run", *QUICK, *write_method(tmp_path / "own", "shell", "pass", "depends_on: [s.m]")]
    assert "matches no file" in rcur(*words, exits=2)[2]
    for text, count in (("a", 4), ("a", 0), ("b", 4)):
        Path("own/s.m").write_text(text)
        assert f"{count} to run" in rcur(*words)[1]


def install(site, name, version, source):
    """A package of one module, as pip leaves it."""
    info = site / f"{name}-1.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "RECORD").write_text(f"{name}.py,,\n{name}_ext.so,,\n")
    (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    (site / f"{name}.py").write_text(source)


@pytest.fixture
def site(tmp_path, monkeypatch):
    folder = tmp_path / "site-packages"
    folder.mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return folder


@pytest.fixture
def to_run(rcur):
    """Runs as a new process would, which has loaded none of these packages."""

    def run(words, *packages):
        for name in packages:
            sys.modules.pop(name, None)
        code, out, err = rcur("run", *QUICK, *words)
        assert code == 0, err
        return int(re.search(r"(\d+) to run", out)[1])

    return run


@pytest.mark.slow
def test_a_package_that_is_upgraded_edited_or_rebuilt(to_run, tmp_path, site, monkeypatch):
    listed = metadata.files  # as from Python 3.12, it now leaves out the files that are missing
    monkeypatch.setattr(metadata, "files", lambda p: [f for f in listed(p) if f.locate().exists()])
    words = write_method(tmp_path / "own", "packed", "import pack_a")
    for version, source, expected in ((1, "", 4), (1, "", 0), (2, "", 4), (2, "A = 1", 4)):
        install(site, "pack_a", version, source)
        assert to_run(words, "pack_a") == expected
    (site / "pack_a_ext.so").write_bytes(b"rebuilt")
    assert to_run(words, "pack_a") == 4


def test_a_dependency_that_is_declared_later(to_run, tmp_path):
    assert to_run(write_method(tmp_path / "own", "later", "pass")) == 4
    words = write_method(tmp_path / "own", "later", "pass", "depends_on: [k.txt]")
    for text in "ab":
        Path("own/k.txt").write_text(text)
        assert to_run(words) == 4


@pytest.mark.slow
def test_a_package_that_becomes_editable(to_run, tmp_path, site):
    words = write_method(tmp_path / "own", "moved", "import pack_b")
    install(site, "pack_b", 1, "A = 1")
    assert to_run(words, "pack_b") == 4
    shutil.rmtree(site)
    Path("own/pack_b.py").write_text("A = 2")
    assert to_run(words, "pack_b") == 4


@pytest.mark.slow
def test_an_optional_package_that_arrives_is_a_package(to_run, tmp_path, site):
    body = "try: import pack_c\n        except ImportError: pass"
    words = write_method(tmp_path / "own", "optional", body)
    assert to_run(words) == 4
    install(site, "pack_c", 1, "")
    assert to_run(words) == 4
    install(site, "pack_c", 2, "")  # the same source, so only a package would show it
    assert to_run(words, "pack_c") == 4


@pytest.mark.parametrize("through_module", [True, False])
@pytest.mark.slow
def test_a_package_behind_a_computed_name(to_run, tmp_path, site, through_module):
    package = f"pack_d{through_module:d}"
    loaded = f"plug{through_module:d}" if through_module else package
    words = write_method(
        tmp_path / "own", f"by_name{through_module:d}", f"__import__('{loaded}' + '')"
    )
    Path("own/plug1.py").write_text(f"import {package}")
    for version, expected in ((1, 4), (1, 0), (2, 4)):
        install(site, package, version, "")
        assert to_run(words, package, loaded) == expected


def test_a_process_that_holds_a_replaced_package_refuses_to_fit(rcur, tmp_path, site):
    install(site, "pack_e", 1, "__version__ = '1'")
    import_module("pack_e")  # as another package would have
    install(site, "pack_e", 2, "__version__ = '2'")
    words = write_method(tmp_path / "own", "outdated", "import pack_e")
    assert "pack_e has changed since Python loaded it" in rcur("run", *QUICK, *words, exits=2)[2]


@pytest.mark.slow
def test_an_edit_to_rcur_redoes_only_the_methods_that_use_it():
    for folder in ("rcur", "baselines", "conf", "datasets", "experiments"):
        shutil.copytree(ROOT / folder, folder)
    words = ["-m", *QUICK, "limit=1", "method=edsc,lrr"]
    in_new_process(*words)
    for name, text in (("edsc", "# a comment\n"), ("lrr", "CHANGED = 1\n")):
        with open(f"baselines/{name}.py", "a") as file:
            file.write(text)
    out = in_new_process(*words)
    assert "1 already stored, 1 to run" in out
    assert "changed since: rcur.baselines.lrr)" in out


def test_docstrings_and_comments_are_no_code():
    def digest(source):
        Path("f.py").write_text(source)
        return file_digest("f.py")

    plain = digest("def f():\n    return g(a=1)")
    assert plain == digest('"""A."""\ndef f():\n  """B."""\n  return (g(a=1))  # c')
    assert plain != digest("def f():\n    return g(a=1.0)")
    assert plain != digest("def f():\n    return g(b=1)")


def test_rcurs_code_covers_its_kernels_and_packages():
    code = resolve_method(Composer().sweep([], False)[0]).inputs().inputs
    assert {
        "rcur.kernels.simd",
        "rcur.spectral.dense",
        "numba",
        "numpy",
        "scipy",
        "sklearn",
    } <= code.keys()


def test_an_edit_during_a_run_is_an_error(rcur, tmp_path):
    body = "Path('own/late_h.py').write_text('A = 2'); import late_h"
    words = write_method(tmp_path / "own", "late", body)
    Path("own/late_h.py").write_text("A = 1")
    code, _, err = rcur("run", *QUICK, *words, exits=1)
    assert code == 1
    assert "other code than the run (late_h.py)" in err
    assert not len(Store("outputs").read())


def test_records_of_the_first_release_count_as_its_own(rcur):
    shutil.copytree(ROOT / "tests/data/format_1", "outputs")
    old = Store("outputs").read()
    scenes = json.loads(old["config"][0])["data"]["scenes"]
    words = ["run", "dataset=simulated", f"dataset.scenes={scenes}", "sampler=lev", "kappa=5"]
    out = rcur(*words, "trials=1", "stale=keep")[1]
    if "stored fits" not in out:
        pytest.skip("the sample was simulated with another BLAS kernel")
    assert "release 0.1.0)" in out
    assert "2 already stored" in out
    assert "0 already stored" in rcur(*words, "trials=1")[1]
    assert set(Store("outputs").read()["seed"]) >= set(old["seed"])


def test_two_files_of_one_name_are_two_problems(rcur):
    def run(folder, seed):
        X, labels = make_subspaces(2, 2, 9, 10, random_state=seed)
        Path(folder).mkdir(exist_ok=True)
        np.savez(f"{folder}/data.npz", X=X, labels=labels)
        rcur("run", "dataset=file", f"path={folder}/data.npz", "method=sim")
        return sorted(shown_records(Store("outputs"))[0]["problem"])

    assert run("a", 0) == ["data.npz"]
    assert run("b", 1) == run("b", 2) == run("a", 3) == ["b/data.npz", "data.npz"]
    assert len(Store("outputs").read()) == 4


@pytest.mark.slow
def test_simulated_data_is_the_same_under_another_blas_kernel(rcur):
    words = ["-m", "dataset=simulated,simulated_subspaces", "method=sim", "limit=3"]
    rcur("run", *words)
    assert "6 already stored" in in_new_process(*words, OPENBLAS_CORETYPE="Nehalem")


@needs_posix
@pytest.mark.slow
def test_a_package_imported_through_a_link_is_the_same(rcur, tmp_path):
    rcur("run", *QUICK, "method=kmeans")
    before = errors("outputs")
    (tmp_path / "lib64").symlink_to(Path(np.__file__).parents[2])
    linked = tmp_path / "lib64" / Path(np.__file__).parents[1].name
    assert "0 to run" in in_new_process(*QUICK, "method=kmeans", PYTHONPATH=str(linked))
    assert errors("outputs") == before


def test_a_copy_that_is_not_the_benchmark_is_named_in_the_tables(rcur):
    write_hopkins("data")
    rcur("run", "trials=1", "method=rsim")
    table = Path("outputs/tables/comparison_table1.md").read_text()
    assert "differs from the benchmark in 3 of its problems" in table


def test_no_file_of_a_package_is_taken_for_the_users_under_any_name():
    """SciPy's compiled modules also stand in sys.modules without their package's name."""
    import_module("scipy.ndimage"), import_module("sklearn.cluster")
    listed = (metadata.files(name) for name in ("scipy", "scikit-learn", "pandas", "h5py"))
    installed = {str(file.locate()) for files in listed for file in files}
    loaded = {name: getattr(module, "__dict__", {}) for name, module in sys.modules.items()}
    files = {name: v["__file__"] for name, v in loaded.items() if v.get("__file__") in installed}
    assert len(files) > 500
    assert not [name for name, file in files.items() if find_owner(file) is not Owner.PACKAGE]


@pytest.mark.slow
def test_our_methods_record_no_path_of_the_machine():
    in_new_process(*QUICK, "limit=1", "method=auto")
    assert '"file ' not in Store("outputs").read()["code"][0]
