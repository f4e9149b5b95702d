"""All that a comparison writes fits a two-column paper."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import compile_latex, made_up, needs_latex
from rcur.experiments import Results, load_results
from rcur.experiments.tables.escape import latex_text
from rcur.experiments.tables.latex import IN_A_PAPER, latex
from rcur.experiments.tables.table import Cell, Panel, Table

# Its columns are a little narrower than 3.25 inches.
ARTICLE = (
    "\\documentclass[twocolumn]{article}\\usepackage{booktabs}\\begin{document}%s\\end{document}"
)


def assert_fits(floats):
    Path("paper.tex").write_text(ARTICLE % "\\clearpage\n".join(floats), "utf-8")
    compile_latex(".", "paper.tex")
    assert not re.findall("Overfull.*|.*too large.*|.*multiply.*", compile_latex(".", "paper.tex"))


@pytest.mark.filterwarnings("error:constrained_layout")
def test_long_names_leave_room_for_the_plot_of_error_against_time():
    names = [f"a_method_whose_name_lists_each_one_of_its_many_settings_{k}" for k in range(4)]
    parts = [made_up(name, {"p": [k + 1]}) for k, name in enumerate(names)]
    Results(pd.concat(parts, ignore_index=True)).write("out", measures="error,time")
    assert Path("out/toy_error_time.pdf").exists()


def test_the_fields_table():
    parts = [
        made_up(method, {"p": [error, error + 2]}, dataset)
        for method, error in (("x", 1), ("y", 5), ("z", 3))
        for dataset in ("one", "two")
    ]
    table = Results(pd.concat(parts, ignore_index=True)).table(measures="acc,nmi", spread=True)
    text = table.latex(label="tab:main", caption="Ours & theirs")
    assert r"\multicolumn{2}{c}{one} & \multicolumn{2}{c}{two}" in text
    assert r"x & \textbf{98.00 $\pm$ 1.41}" in text
    assert r"z & \underline{96.00 $\pm$ 1.41}" in text
    assert r"\caption{Ours \& theirs" in text
    assert r"\label{tab:main}" in text
    with pytest.raises(ValueError, match="label="):
        table.latex(label="a}b")


@needs_latex
@pytest.mark.slow
def test_all_that_a_comparison_writes_compiles_within_its_columns():
    reference = load_results(None)
    few, many = "rcur,ssc,lsr", "rcur,rcur_plus,ssc,lrr,edsc_h,ensc,ssc_omp,lsr,tsc,sim"
    reference.write("a", few, "hopkins", "error,time", over="n_clusters")
    reference.write("b", many, "hopkins,suite,yaleb", "acc,nmi,ari", spread=True, by_group=True)
    reference.write("c", "lsr,tsc", "hopkins", over="lam")
    tables = [path for path in sorted(Path().glob("?/*.tex")) if path.name != "tables.tex"]
    assert_fits([path.read_text("utf-8") for path in tables])
    assert "table*" not in Path("a/means.tex").read_text()
    assert "table*" in Path("b/means.tex").read_text()
    for folder in "ac":
        assert "Overfull" not in compile_latex(folder)
    figures = [path for path in Path().glob("?/*.pdf") if path.name != "tables.pdf"]
    assert {path.stem for path in figures} >= {
        "hopkins_n_clusters",
        "hopkins_error_time",
        "hopkins_lam",
    }
    for path in figures:
        content = path.read_bytes()
        width = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1]) / 72
        assert b"/Type3" not in content
        assert width == (6.75 if path.parent.name == "b" else 3.25)


@needs_latex
def test_generated_tables_of_any_shape_fit():
    rng = np.random.default_rng(0)

    def words(most):
        letters = rng.choice(list("WMmwiloe0_=(% ³λ点"), rng.integers(1, most))
        return "".join(letters)

    tables = []
    for number in range(30):
        spans, unit, count = rng.integers(1, 9), rng.integers(1, 6), rng.choice([2, 9, 70])
        cell = Cell("100.00 ± 10.00"[: rng.integers(4, 15)], bold=bool(number % 2))
        rows = [
            [Cell(words([9, 90][number % 3 == 0])), *[cell] * spans * unit] for _ in range(count)
        ]
        header = [words(25) for _ in range(1 + spans * unit)]
        panel = Panel(header, rows, [words(50) for _ in range(spans)] if unit > 1 else [])
        tables.append(latex(Table(f"t{number}", "Title", words(200), [panel]), IN_A_PAPER))
    assert_fits(tables)


def test_a_saved_plot_has_no_type_3_font():
    load_results(None).plot("n_clusters", methods="rcur,ssc", dataset="yaleb").figure.savefig(
        "a.pdf"
    )
    assert b"/Type3" not in Path("a.pdf").read_bytes()


def test_superscripts_and_greek_letters_stay_text():
    assert latex_text("S³C ℓ₁ Ωξ") == r"S\textsuperscript{3}C $\ell$\textsubscript{1} $\Omega$$\xi$"
