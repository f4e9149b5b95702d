"""Stored fits are replaced only on strong evidence, and none is lost on the way."""

import json
import os
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from rcur.experiments import load_results, run
from rcur.experiments.methods.answer import Answer
from rcur.experiments.methods.failure import Failure, Kind
from rcur.experiments.planning.resume import ReusedFit
from rcur.experiments.running.environment import environment
from rcur.experiments.running.fit import Fit
from rcur.experiments.running.recheck import recheck
from rcur.experiments.store import Store

pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
TRUTH = np.arange(100) // 50
SETS = {name: (np.eye(100) * scale, TRUTH) for scale, name in enumerate("abcd", start=1)}


def with_mistakes(count):
    return TRUTH ^ (np.arange(100) < count)


def erring(X, n_clusters):
    """The variable WRONG has the number of mistakes on each set, or x for an error."""
    if len(X) != 100:
        raise ValueError("the warm-up")
    return with_mistakes(int(os.environ["WRONG"][int(X[0, 0]) - 1]))


@pytest.fixture
def rerun(monkeypatch):
    def with_input(wrong, sets="abcd", **settings):
        monkeypatch.setenv("WRONG", wrong)
        run({"m": erring}, dataset={name: SETS[name] for name in sets}, **settings)
        return shown()

    with_input("0000")
    return with_input


def shown():
    """Each set's number of mistakes, with a mark if its fit is stale."""
    fits = load_results().frame.sort_values("problem").itertuples()
    return " ".join(f"{fit.error_pct:.0f}{'‡' * fit.outdated}" for fit in fits)


def set_aside():
    return sorted(Store("outputs/removed/m").read()["problem"])


def test_only_the_fits_that_are_made_again_are_set_aside(rerun):
    assert rerun("7777", stale="keep") == "0 0 0 0"
    assert rerun("7777", "ab") == "7 7 0‡ 0‡"
    assert set_aside() == ["a", "b"]
    assert rerun("7777", "c") == "7 7 7 0‡"


def test_a_fit_whose_replacement_fails_stays(rerun):
    with pytest.raises(RuntimeError, match="1 fits failed"):
        rerun("777x")
    assert set_aside() == ["a", "b", "c"]
    assert len(Store("outputs").read()) == 4


def test_a_replacement_counts_even_if_the_run_is_cut_short(rerun, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Store, "move_replaced", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            rerun("7777")
    assert shown() == "7 7 7 7"


def test_if_only_some_differ_the_warning_names_a_command_that_redoes_them(rerun, rcur, caplog):
    assert rerun("7700") == "0 0 0 0"
    rcur(*caplog.text.split("`")[1].split()[1:])
    assert rerun("7700") == "7 7 0 0"


def test_errors_are_no_evidence(rerun, capsys):
    assert rerun("xxxx") == "0 0 0 0"
    assert "none could be repeated: ValueError" in capsys.readouterr().out


@pytest.mark.parametrize("key", ["cpu", "simd", "blas"])
def test_fits_of_another_machine_are_no_evidence(rerun, monkeypatch, caplog, key):
    other = json.dumps(json.loads(environment()) | {key: "another"})
    monkeypatch.setattr("rcur.experiments.running.fit.environment", lambda _: other)
    assert rerun("7777") == "0 0 0 0"
    assert "another processor or BLAS" in caplog.text


def rechecked(stored, fit):
    """Recheck made-up fits with these numbers of mistakes. ``fit`` gives a repeat's number."""
    job = SimpleNamespace(id="job", method=SimpleNamespace(name="m"))
    reused = []
    for n, mistakes in enumerate(stored):
        task = SimpleNamespace(job=job, key=n, trial=0, seed=n * 7 % 11)
        reused.append(ReusedFit(task, with_mistakes(mistakes), 0.1, environment()))

    def outcomes(tasks):
        for task in tasks:
            if not isinstance(outcome := fit(task.key), Failure):
                outcome = Fit(Answer(with_mistakes(outcome)), 0, 0, 0, 0, 0, environment(), {})
            yield task, outcome

    return bool(recheck(reused, SimpleNamespace(run=outcomes), Path()).changed)


def test_the_choice_of_fits_does_not_depend_on_their_scores():
    def chosen(stored):
        repeated = []
        rechecked(stored, lambda n: repeated.append(n) or stored[n])
        return repeated

    assert chosen([0] * 5 + [9] * 5) == chosen([9] * 5 + [0] * 5)


def test_a_time_out_is_no_evidence():
    assert not rechecked([0] * 4, lambda n: Failure("late", kind=Kind.TIME))


@pytest.mark.parametrize("n_fits, chance", [(1, 0.5), (4, 0.35), (10, 0.65), (10, 0.2)])
def test_the_stored_mean_of_an_unseeded_method_stays_unbiased(n_fits, chance):
    """Simulated users repeat one call ten times. Each fit is imperfect with the given chance."""
    rng, drifts = np.random.default_rng(0), []
    draw = partial(rng.choice, [0, 10], p=[1 - chance, chance])
    for _ in range(40):
        first = stored = draw(n_fits)
        for _ in range(10):
            if rechecked(stored, lambda _: draw()):
                stored = draw(n_fits)
        drifts.append(stored.mean() - first.mean())
    # The first mean is unbiased. Allow 2% of the true mean, and count drifts of either sign.
    assert np.abs(drifts).mean() <= 0.02 * 10 * chance
