"""A search for tables that mislead: runs, edits and failures in any order.

After each run, every figure without a mark must be the one that an empty folder gives from the
latest definitions. RCUR_SEARCHES=100 makes the search long.
"""

import os
import re
import shutil
import tempfile
from pathlib import Path

import matplotlib.figure
import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from rcur.experiments import load_results, run
from rcur.experiments.store import Store

SETS, LAMS = ("a.npz", "b.npz"), [0, 1, 2]
# Each version of the code, each setting and each version of the data makes its own mistakes.
SOURCE = """
import os
import numpy as np
def method(X, n_clusters, lam=0, k={k}):
    version, which = np.rint(X[:, 1:].mean(axis=0))
    if os.path.exists("broken") and which and lam != 1:
        raise RuntimeError("broken")
    labels = (X[:, 0] > 5).astype(int)
    wrong = int({code} + 3 * k + 6 * ((lam + which) % 3) + 18 * version + 40 * (X[:, 1].std() > 0))
    labels[:wrong] = 1 - labels[:wrong]
    return labels
"""
EDITS = st.sampled_from([None, "code", "code", "default", "default", "form", *SETS, "broken"])
_fresh = {}


def write_data(folder, versions):
    folder.mkdir(exist_ok=True)
    y = np.arange(200) % 2
    for which, name in enumerate(SETS):
        X = np.column_stack(
            [10 * y + np.linspace(0, 1, 200), np.full((200, 2), [versions[name], which])]
        )
        np.savez(folder / name, X=X, y=y)


def run_definition(name, definition, data, results_dir, **more):
    """As a YAML file with its module, or as a function of a notebook, which errs twice more."""
    form, code, k = definition
    method = None
    if form:
        space = {"__name__": "__main__"}
        exec(SOURCE.format(code=code + 2, k=k), space)
        method = space["method"]
    else:
        Path("own/method").mkdir(parents=True, exist_ok=True)
        Path(f"own/{name}_code.py").write_text(SOURCE.format(code=code, k=0))
        Path(f"own/method/{name}.yaml").write_text(f"_target_: {name}_code.method\nlam: 0\nk: {k}")
    where = {"dataset": "file", "path": data, "results_dir": results_dir, "n_jobs": 1}
    return run({name: method}, config_dir=None if form else "own", **where, **more)


def fresh_error(definition, version, problem, lam, noise):
    """What an empty folder gives."""
    if (definition, version) not in _fresh:
        with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
            patch.setattr("os.path.exists", lambda path: path != "broken" and Path(path).exists())
            write_data(Path(folder, "data"), dict.fromkeys(SETS, version))
            sweep = {"grid": {"lam": LAMS}, "settings": {"dataset.added_noise": [0, 0.01]}}
            frame = run_definition("fresh", definition, f"{folder}/data", folder, **sweep).frame
        keys = ["problem", "lam", "dataset.added_noise"]
        _fresh[definition, version] = frame.set_index(keys)["error_pct"].to_dict()
    return _fresh[definition, version][problem, lam, noise]


class Folder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        shutil.rmtree("outputs", ignore_errors=True)
        Path("broken").unlink(missing_ok=True)
        self.written = {"mine": [0, 0, 0], "other": [1, 0, 0]}  # its form, code and default
        self.versions = dict.fromkeys(SETS, 0)
        self.latest = {}
        self.stored = 0

    @rule(
        name=st.sampled_from(["mine", "mine", "mine", "other"]),
        edits=st.lists(EDITS, min_size=1, max_size=2),
        grid=st.sampled_from([False, {"lam": LAMS}, {"lam": [2]}]),
        noise=st.sampled_from([[0], [0.01], [0, 0.01]]),
        limit=st.sampled_from([None, None, 1]),
        seed=st.sampled_from([0, 0, 1]),
    )
    def edit_and_run(self, name, edits, grid, noise, limit, seed):
        """The same edit a second time undoes it."""
        for edit in edits:
            if edit in SETS:
                self.versions[edit] ^= 1
            elif edit == "broken":
                Path(edit).unlink() if Path(edit).exists() else Path(edit).touch()
            elif edit:
                self.written[name][["form", "code", "default"].index(edit)] ^= 1
        write_data(Path("data"), self.versions)
        self.latest[name] = tuple(self.written[name])
        more = {"settings": {"dataset.added_noise": noise}, "limit": limit, "seed": seed}
        try:
            run_definition(name, self.latest[name], "data", "outputs", grid=grid, **more)
            failed = False
        except RuntimeError:
            failed = True
        stored, self.stored = self.stored, len(Store("outputs").read())
        assert self.stored >= stored  # nothing is deleted
        if self.stored:
            self.check(load_results("outputs"), name, None if failed else noise)

    def expected(self, name, problem, lam=0, noise=0):
        return fresh_error(self.latest[name], self.versions[problem], problem, lam, noise)

    def check(self, results, just_run, just_run_on):
        frame = results.frame.rename(columns={"dataset.added_noise": "noise"})
        current = frame[~frame["outdated"]] if "outdated" in frame else frame
        for name, fits in frame.groupby("method"):
            own = current[current["method"] == name]
            for noise in fits["noise"].unique():
                must_be_current = name == just_run and noise in (just_run_on or [])
                self.check_tables(results, name, noise, own[own["noise"] == noise], must_be_current)
        for fit in current.itertuples():
            assert fit.error_pct == self.expected(fit.method, fit.problem, fit.lam, fit.noise)

    def check_tables(self, results, name, noise, fits, must_be_current):
        data = f"file:added_noise={noise}"
        try:
            table = results.table([name], [data])
        except ValueError:  # only other settings than its defaults have a result
            assert not must_be_current
        else:
            if "‡" in str(table):
                assert not must_be_current and not re.search(r"\*\*[\d.]+‡", str(table))
            else:
                problems = set(fits.loc[fits["lam"] == 0, "problem"])
                mean = np.mean([self.expected(name, p, 0, noise) for p in problems])
                assert table.frame["error_pct"].item() == pytest.approx(mean)
        lams = sorted(set(fits["lam"]))
        shared = [p for p in SETS if set(fits.loc[fits["problem"] == p, "lam"]) == set(lams)]
        if len(lams) < 2 or not shared:
            return
        errors = np.array([[self.expected(name, p, lam, noise) for lam in lams] for p in shared])
        axes = matplotlib.figure.Figure().subplots()
        [line] = results.plot("lam", methods=[name], dataset=data, ax=axes).lines
        np.testing.assert_allclose(line.get_xydata(), np.column_stack([lams, errors.mean(axis=0)]))
        if len(shared) == 2:  # each set gets the setting that was best on the other
            tuned = errors[[0, 1], errors[::-1].argmin(axis=1)].mean()
            assert results.tuned([name], [data]).frame["tuned"].item() == pytest.approx(tuned)


@pytest.fixture(autouse=True)
def no_reference(monkeypatch):
    """It has none of this data, and takes longer to read than a run here."""
    monkeypatch.setattr("rcur.experiments.results.reference_store", lambda: Store("nowhere"))


def search(examples):
    how = settings(max_examples=examples, stateful_step_count=8, phases=[Phase.generate])
    run_state_machine_as_test(Folder, settings=how)


def test_no_unmarked_figure_rests_on_an_older_definition():
    search(int(os.environ.get("RCUR_SEARCHES", 2)))


def test_the_search_finds_fault_with_a_rule_for_each_configuration_alone(monkeypatch):
    """Release 0.3.0 had that rule."""
    plans = Store.plans

    def without_definitions(store):
        blind = {"definitions": {}, "contents": {}}
        return [plan | blind | {"own_parts": list(plan["code"])} for plan in plans(store)]

    monkeypatch.setattr(Store, "plans", without_definitions)
    with pytest.raises(AssertionError):
        search(20)
