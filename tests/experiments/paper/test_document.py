"""`rcur paper`, and the counts of its verdict."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import (
    QUICK,
    ROOT,
    compile_latex,
    needs_latex,
    write_hopkins,
    write_sequence,
    write_yale,
)
from rcur.experiments.paper.verdict_counts import count_verdicts, is_quoted
from rcur.experiments.reporting.paper import load_findings
from rcur.experiments.store import Store

ORDER = "F1 F2 F3 T1 T1c F4 F5 F6 T2 T2c T3 T3c F7 F8" + "".join(
    f" T{n} T{n}c" for n in range(4, 10)
)


@pytest.fixture(scope="module")
def bundled():
    return load_findings(None)


@pytest.mark.slow
@needs_latex
def test_the_document_has_the_users_records_among_the_bundled(rcur):
    write_sequence(write_hopkins("data"), "1R2RC_g12")  # Figure 3 needs one of each category
    write_yale("data", [1, 2], 8, (12, 10))
    rcur("run", "trials=1", "sampler=lev", "kappa=5")
    fits = len(Store("outputs").read())
    rcur("paper")
    text = Path("outputs/paper/paper.tex").read_text()
    numbers = re.findall(r"renewcommand\{\\the(figure|table)\}\{(\d\w?)\}", text)
    assert [kind[0].upper() + number for kind, number in numbers] == ORDER.split()
    sixth = text[text.index(r"\thetable}{6}") : text.index(r"\thetable}{6c}")]
    assert "your records" in sixth
    assert "the bundled results" in sixth
    assert "RCURPlus" not in text
    assert len(Store("outputs").read()) == fits
    assert "Overfull" not in compile_latex("outputs/paper", "paper.tex")


@pytest.mark.slow
def test_a_figure_without_its_data_leaves_one_line(rcur):
    rcur("paper")
    figures = sorted(path.name for path in Path("outputs/paper").glob("*.pdf"))
    assert figures == [f"figure{number}.pdf" for number in (1, 2, 4, 5, 7, 8)]
    assert "Figure 6 needs the images" in Path("outputs/paper/paper.tex").read_text()


@pytest.mark.slow
def test_tables_after_a_simulated_run_include_the_papers(rcur):
    rcur("run", *QUICK)
    assert "bundled results" in rcur("tables")[1]
    assert "bundled results" in Path("outputs/tables/table1_hopkins_kappa_inf.md").read_text()
    assert Path("outputs/tables/simulated_all_methods.md").exists()


def test_the_counts_follow_from_comparison_csv(bundled):
    stored = pd.read_csv(ROOT / "results/comparison.csv")
    stored = stored[(stored["table"] != 3) | stored["method"].isin(["rcur", "rsim"])]
    counts = count_verdicts(bundled.comparison[~is_quoted(bundled.comparison)])
    assert counts.agree == ((stored["verdict"] == "agrees") & ~stored["weak"]).sum()
    assert counts.undecided == stored["weak"].sum()
    assert counts.lower == (stored["verdict"] == "lower").sum()
    assert counts.means == pytest.approx((stored["mean"] - stored["paper_mean"]).abs().mean(), 1e-3)


def test_the_growth_of_the_error_is_a_least_squares_slope(bundled):
    [outcome] = [one for one in bundled.claims if "grows" in one.claim]
    cells = bundled.cells.query("dataset == 'yaleb' and method == 'rsim' and variant == ''")
    cells = cells[cells["group"].isin(["2", "3", "5", "8", "10"])]
    sizes, means = (
        np.repeat(cells[key].astype(float), cells["problems"]) for key in ("group", "mean")
    )
    assert outcome.second == pytest.approx(stats.linregress(sizes, means).slope)


def test_the_bundled_results_test_every_claim(bundled):
    assert len({outcome.claim for outcome in bundled.claims}) == 12
