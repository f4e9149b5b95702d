import shutil
from pathlib import Path

import pandas as pd
import pytest

import helpers
from helpers import ROOT, compile_latex, needs_latex, needs_posix
from rcur.experiments import Results
from rcur.experiments.analysis import aggregate
from rcur.experiments.analysis.runs import Runs
from rcur.experiments.commands.verify import compare_to_reference
from rcur.experiments.output.files import write_table_files
from rcur.experiments.paper.claims import check_claims
from rcur.experiments.paper.selection import paper_cells
from rcur.experiments.paper.tables import result_tables
from rcur.experiments.paper.verdict_counts import verdict_counts
from rcur.experiments.paper.verdict_figure import paper_figure
from rcur.experiments.paper.verdict_tables import cause_tables, comparison_tables, replica_tables
from rcur.experiments.paper.verdicts import (
    compare_causes,
    compare_replica,
    compare_with_paper,
    published,
)
from rcur.experiments.records.file_format import encode
from rcur.experiments.records.store import Store
from rcur.experiments.tables.escape import latex_text
from rcur.experiments.tables.latex import ON_A_PAGE, latex
from rcur.experiments.tables.table import Cell, Panel, Table


def made_up(errors, totals, dataset="hopkins", sampler="uniform", method="rcur", seed=0):
    """Records from {(group, problem): [error of each trial]}."""
    about = {"title": "made up", "totals": totals}
    return helpers.made_up(method, errors, dataset, about, seed=seed, sampler=sampler, kappa="inf")


def summarise(*parts):
    runs = Runs(pd.concat(parts, ignore_index=True))
    return paper_cells(runs, aggregate.summarise(runs))


def test_trials_are_averaged_first_and_o_is_overall():
    errors = {("C2", "a"): [0, 2], ("C2", "b"): [3, 3], ("A2", "c"): [8]}
    records = made_up(errors, {"C2": 2, "A2": 4})
    cells = summarise(records).set_index("group")
    assert cells.loc["C2", ["mean", "median", "std"]].tolist() == [2, 2, 1]
    assert cells.loc["O2", ["mean", "median", "problems", "total"]].tolist() == [4, 3, 3, 6]
    other = made_up({("C2", "a"): [1.5]}, {"C2": 2, "A2": 4}, sampler="lev")
    text = latex(next(result_tables(summarise(records, other))), ON_A_PAGE)
    assert r"C2 & 2.00 & 1.50$^\dagger$ & -- & -- & -- & 2.00 & 1.50" in text
    assert "textbf" not in text
    assert "U: partial run, 3 of 6 problems, 1 to 2 trials" in text


def test_published_rows_are_corrected():
    means = (
        published().query("table == 1 and sampler == 'uniform'").set_index("group")["paper_mean"]
    )
    assert len(published()) == 277
    assert means[["C2", "T2", "A2"]] @ [78, 31, 11] / 120 == pytest.approx(means["O2"], abs=0.01)


@pytest.mark.parametrize("shift, verdict", [(0.1, "agrees"), (1, "higher"), (-1, "lower")])
def test_verdicts(shift, verdict):
    errors = {("2", f"p{k}"): [1.55 + shift + (-1) ** k / 2] for k in range(162)}
    table = compare_with_paper(summarise(made_up(errors, {"2": 163}, "yaleb")))
    assert table["verdict"].value_counts().to_dict() == {"not run": 275, verdict: 2}


@pytest.mark.parametrize("spread, weak", [(0.5, False), (1.5, True)])
def test_agreement_within_a_wide_margin_is_marked(spread, weak):
    errors = {("2", f"p{k}"): [1.55 + (-1) ** k * spread] for k in range(8)}
    table = compare_with_paper(summarise(made_up(errors, {"2": 8}, "yaleb")))
    assert ("2 are undecided" in verdict_counts(table)) == weak
    assert ("| undecided |" in comparison_tables(table)[2].markdown()) == weak
    [plot] = paper_figure(table)
    drawn = [len(points.get_offsets()) for points in plot.figure.axes[0].collections]
    assert drawn == ([0, 2, 0, 0] if weak else [2, 0, 0, 0])


def test_the_replica_is_judged_apart_from_rcur():
    errors = {("2", f"p{k}"): [3 + (-1) ** k / 2] for k in range(162)}
    cells = summarise(made_up(errors, {"2": 163}, "yaleb", method="replica"))
    assert set(compare_with_paper(cells)["verdict"]) == {"not run"}
    [table] = replica_tables(compare_replica(cells))
    assert "| U, κ = ∞ | replica | **3.00** |\n|  | published | 1.55 |" in table.markdown()
    assert "higher in 2" in table.caption
    assert not list(replica_tables(compare_replica(cells.assign(method="rcur"))))


def test_regrouped_problems_count_only_as_a_test_of_causes():
    errors = {("2", f"p{k}"): [1.5 + (-1) ** k / 2] for k in range(164)}
    regrouped = made_up(errors, {"2": 164}, "yaleb_regrouped")
    assert set(compare_with_paper(summarise(regrouped))["verdict"]) == {"not run"}
    assert compare_causes(summarise(regrouped)).empty  # RCUR itself is no such test
    cells = summarise(made_up(errors, {"2": 164}, "yaleb_regrouped", method="unguarded"))
    [table] = cause_tables(compare_causes(cells))
    assert "| Unguarded replica (U, κ = ∞) | 2 | agrees | 1.50 |" in table.markdown()
    assert "164 of 164" in table.markdown()
    assert compare_causes(cells.assign(dataset="yaleb")).empty


@pytest.mark.parametrize("shift, verdict", [(1, "holds"), (0, "undecided"), (-1, "fails")])
def test_claims(shift, verdict):
    sides = [
        made_up({("C2", f"p{k}"): [2 + offset(k)] for k in range(20)}, {"C2": 20}, sampler=sampler)
        for sampler, offset in (("uniform", lambda k: 0), ("lev", lambda k: shift + (-1) ** k))
    ]
    runs = Runs(pd.concat(sides, ignore_index=True))
    claim = check_claims(runs, aggregate.summarise(runs))[0]
    test = Results(runs.records).paired("rcur", "rcur:sampler=lev")
    assert (claim.verdict, claim.low, claim.high) == (verdict, test.low, test.high)


def test_departures_allow_noise_but_no_shift():
    errors = {("C2", f"p{k}"): [k % 3] for k in range(30)}
    reference, flipped = made_up(errors, {"C2": 30}), made_up(errors, {"C2": 30}, seed=1)
    flipped.loc[0, "error_pct"] = 40
    shifted = reference.assign(error_pct=reference["error_pct"] + 1)
    assert [
        compare_to_reference(Runs(fresh), Runs(reference))["verdict"][0]
        for fresh in (flipped, shifted)
    ] == [
        "ok",
        "DEPARTS",
    ]


@pytest.mark.slow
def test_verify_reruns_and_can_fail(rcur, monkeypatch):
    monkeypatch.setattr("rcur.experiments.running.engines.local.cpu_count", lambda: 1)
    code, out, _ = rcur("verify", f"reference={ROOT / 'results'}")
    assert code == 0
    assert "of 247 published means" in out
    assert "3 within noise, 0 depart" in out
    records = Store(ROOT / "results").read().query("dataset == 'digits'")
    Path("worse/records").mkdir(parents=True)
    Path("worse/records/a.h5").write_bytes(
        encode(records.assign(error_pct=records["error_pct"] + 3))
    )
    assert rcur("verify", f"reference={ROOT / 'results'}", "results_dir=worse", exits=1)[0] == 1


@needs_posix
@pytest.mark.slow
def test_committed_tables_follow_from_committed_records(rcur, monkeypatch):
    # It is not committed, and takes as long as all the tables.
    monkeypatch.setattr("rcur.experiments.reporting.folder_tables.records_csv", lambda records: "")
    Path("results").symlink_to(ROOT / "results")
    assert "uses the bundled results" in rcur("tables")[1]
    committed = [*Path("results").glob("tables/*"), Path("results/comparison.csv")]
    assert len(committed) > 40
    for path in committed:
        assert path.read_text() == Path("outputs", *path.parts[1:]).read_text(), path
    assert len(list(Path("outputs/tables").glob("table?_*.tex"))) == 9
    assert pd.read_csv("outputs/comparison.csv")["mean"].notna().sum() == 277


@needs_latex
def test_committed_tables_compile_and_fit_the_page():
    shutil.copytree(ROOT / "results", "copy")
    log = compile_latex("copy")
    assert "Overfull" not in log
    assert "too large" not in log


@needs_latex
def test_a_long_table_goes_on_over_pages():
    rows = [[Cell(f"row{k}x"), Cell("1")] for k in range(170)]
    write_table_files(Path("long"), [Table("t", "Long", "Rows.", [Panel(["a", "b"], rows)])])
    text = Path("long/tables/t.tex").read_text()
    assert all(text.count(f"row{k}x") == 1 for k in range(170))
    assert "too large" not in compile_latex("long")


@needs_latex
def test_odd_names_stay_text(rcur):
    for name in ("a_b & 50%", "<b>", "=1+1", "[é] $ 点"):
        Path(name).write_text("label,a,b\n0,1.5,0.1\n0,2.5,0.2\n1,0.1,1.5\n1,0.2,2.5\n")
        assert rcur("run", "dataset=file", f"path={name}")[0] == 0
    assert r"a\_b \& 50\%" in Path("outputs/tables/file_kappa_inf.tex").read_text()
    assert "'=1+1" in set(pd.read_csv("outputs/records.csv")["problem"])
    compile_latex("outputs")
    assert rcur("report")[0] == 0
    page = Path("outputs/report.html").read_text()
    assert "&lt;b&gt;" in page
    assert "<b>" not in page


@needs_latex
def test_every_letter_compiles():
    letters = " ".join(map(chr, [*range(32, 0x500), *range(0x1E00, 0x2300)]))
    body = latex_text(letters)
    Path("tables.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    assert "é" in body
    assert "Output written" in compile_latex(".")
