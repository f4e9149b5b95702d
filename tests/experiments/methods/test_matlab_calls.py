"""MATLAB code with its own conventions runs without a wrapper."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from helpers import own
from rcur import clustering_error
from rcur.experiments import Octave, run

pytestmark = pytest.mark.usefixtures("no_bundled_results", "no_tables")
needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
TRUTH = np.repeat([0, 1, 2], 15)
X = np.random.default_rng(0).normal(9 * np.eye(3, 30)[TRUTH], 0.1)
OWN = {"dataset": (X, TRUTH), "n_jobs": 1}


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, "utf-8")


def spelling(inputs, values, outputs="s"):
    """A function whose first labels are the values that it got."""
    return f"function {outputs} = f({inputs})\nv = [{values}]; s = zeros(1, 45); s(1:numel(v)) = v;"


@needs_octave
@pytest.mark.parametrize(
    "source, given, got",
    [
        (spelling("X, lambda", "lambda"), {"lambda": 7}, [7]),
        (spelling("Y, affine, alpha", "affine, alpha"), {"alpha": 8, "affine": True}, [1, 8]),
        (spelling("X, lam, nClusters, k", "lam, nClusters, k"), {"k": 9, "lam": 5}, [5, 3, 9]),
        (spelling("X, K, ~, a", "K, a, size(X)"), {"a": 6}, [3, 6, 30, 45]),
        (spelling("X, k, a, b", "k, nargin"), {}, [3, 2]),
        (spelling("X, k, lambda", "k, lambda"), {"lam": 4}, [3, 4]),
        (
            spelling("X, o", "o.a, numel(o.b), o.c"),
            {"o": {"a": 2, "b": "it's", "c": [5, 6]}},
            [2, 4, 5, 6],
        ),
        (spelling("X, c", "size(X), c"), {"call": "y = f(X', k)"}, [45, 30, 3]),
        (spelling("X", "4", "[e, s]") + "e = 1;", {"call": "[~, C] = f(X)"}, [4]),
        (spelling("X, varargin", "varargin{2}"), {"call": "f(X, 'Starts', n)", "n": 20}, [20]),
    ],
)
@pytest.mark.slow
def test_arguments_arrive_where_the_author_expects_them(source, given, got):
    write("f.m", source)
    assert Octave("f.m", n_clusters=3, **given).fit_predict(X)[: len(got)].tolist() == got


@pytest.mark.parametrize(
    "inputs, given, cause",
    [
        ("X, lambda", {}, "give lambda a value"),
        ("Y, affine, alpha", {"alpha": 1}, "give affine a value"),
        ("X, lambda, zero_diag", {"lam": 1}, r"takes \(X, lambda, zero_diag\).*no argument lam"),
        ("X, k, K", {}, "give k a value"),
        ("X, a", {"call": "y = f(X, 'a')", "a": 1}, "does not use the parameter a"),
        ("X", {"call": "[~] = f(X)"}, "keep an output"),
        ("X", {"path": ["nowhere"]}, "no such file or folder"),
    ],
)
def test_a_call_in_doubt_is_refused(inputs, given, cause):
    write("f.m", spelling(inputs, inputs))
    with pytest.raises(ValueError, match=cause):
        Octave("f.m", **given)


@needs_octave
def test_the_call_is_shown_and_its_folders_may_have_any_name(capsys):
    write(
        "José/代码/lsr.m", "function C = lsr(X, lambda, zero_diag)\nC = gram(X) + lambda*zero_diag;"
    )
    write("José/solver/gram.m", "function G = gram(X)\nG = (X' * X) .^ 2;")
    method = Octave("José/代码/lsr.m", path=["../solver"], **{"lambda": 0.0048, "zero_diag": 0})
    results = run({"m": method}, **OWN)
    assert "lsr(X, lambda=0.0048, zero_diag=0)" in capsys.readouterr().out
    assert own(results)["error_pct"].item() == 0


@needs_octave
def test_the_statistics_package_is_loaded_and_drawing_is_ignored():
    if subprocess.run(
        ["octave-cli", "--eval", "pkg load statistics"], capture_output=True
    ).returncode:
        pytest.skip("needs Octave's statistics package")
    body = "h = figure(1); imagesc(pdist2(X', X')); title('D'); drawnow; close all;"
    write("f.m", f"function s = f(X, k)\n{body}\ns = kmeans(X', k, 'Replicates', 5);")
    assert own(run({"m": Octave("f.m")}, **OWN))["error_pct"].item() == 0


@needs_octave
@pytest.mark.parametrize("prompt", ["keyboard", "input('go? ')", "pause"])
def test_a_prompt_fails_the_fit_with_its_line(prompt):
    write("f.m", f"function s = f(X, k)\n\n{prompt};")
    with pytest.raises(RuntimeError, match=r"waits for a key.*f\.m line 3"):
        Octave("f.m").fit(X)


@needs_octave
def test_each_fit_starts_from_a_clean_state():
    write("sub/left.m", "function left()")
    write(
        "f.m",
        "function s = f(X)\npersistent p; global g\n"
        "s = repmat(numel(p) + numel(g) + exist('left'), 1, 45); p = 1; g = 1; addpath('sub');",
    )
    assert [Octave("f.m").fit_predict(X)[0] for _ in range(2)] == [0, 0]


# Its labels are wrong on purpose, and its matrix and its embedding are right.
OUTPUTS = """function [{}] = f(X)
y = mod(1:45, 2); S = (X' * X) .^ 2; Z = X;
labels = y; matrix = S; embedding = Z; out = struct('labels', y, 'matrix', S, 'loss', 1);"""


@needs_octave
@pytest.mark.parametrize(
    "outputs, call, scored, has_graph",
    [
        ("matrix, labels", None, "labels", True),
        ("S, labels", None, "labels", True),
        ("y, Z, matrix", None, "labels", True),
        ("embedding", None, "embedding", False),
        ("out", None, "labels", True),
        ("S, y", "[matrix, labels] = f(X)", "labels", True),
        ("y, S", "[~, S] = f(X); labels = mod(1:rows(S), 2)", "labels", False),
        ("out", "o = f(X); matrix = o.matrix; % not its labels", "matrix", True),
        ("S", "C = f(X); if true, C(1:46:end) = 0; end", "matrix", True),
        ("S", "[~] = f(X); embedding = X'", "embedding", False),
    ],
)
def test_outputs_go_by_name(outputs, call, scored, has_graph):
    write("f.m", OUTPUTS.format(outputs))
    model = Octave("f.m", call=call, n_clusters=3).fit(X)
    expected = np.arange(1, 46) % 2 if scored == "labels" else TRUTH
    assert clustering_error(expected, model.labels_) == 0
    assert (model.affinity_matrix_ is not None) == has_graph


@pytest.mark.parametrize(
    "call",
    [
        "[~, S] = f(X); y = g(S, k)",
        "S = f(X, [1, 2; 3, 4], 'a;b'), g(S)",
        "labels = f(X)\n[y, e] = g(labels)",
        "X = X'; y = f(X); e = 1",
    ],
)
def test_a_statement_that_would_be_ignored_is_refused(call):
    write("f.m", spelling("X", "1"))
    with pytest.raises(ValueError, match="would be ignored"):
        Octave("f.m", call=call)


@needs_octave
def test_a_struct_without_an_answer_is_refused_before_the_real_fit():
    write("f.m", "function out = f(X)\nassert(columns(X) ~= 45); out.y = 1;")
    with pytest.raises(RuntimeError, match="a struct with y; name the answer"):
        run({"m": Octave("f.m")}, **OWN)
