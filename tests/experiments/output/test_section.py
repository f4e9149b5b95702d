"""A section shows its tables and figures in order, on full pages. All errors are made up."""

import re
from itertools import product
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from helpers import compile_latex, made_up, needs_latex
from rcur.experiments import Results, write_section

SETS = ["a set with a long name", "another set with a long name", "a third set"]


@pytest.fixture
def results():
    about = {"separate_sets": True, "totals": dict.fromkeys(SETS, 1)}
    parts = []
    for lam, k in product([1, 0.0001, 0.001, 0.01, 0.1, 10, 100], [1, 2]):
        changes = {key: value for key, value in {"lam": lam, "k": k}.items() if value != 1}
        fits = made_up("m", {(name, name): 5 * k for name in SETS}, about=about, **changes)
        if k == 1:  # made_up stores only lam by default
            fits["config"] = fits["config"].str.replace('"params": {', '"params": {"k": 1, ')
        parts.append(fits)
    yield Results(pd.concat(parts, ignore_index=True))
    plt.close("all")


def test_each_cell_of_a_heat_map_has_its_value_and_no_ticks_collide(results):
    figure = results.plot("lam", "k").figure
    figure.draw_without_rendering()
    for axes in figure.axes:
        assert sorted(text.get_text() for text in axes.texts) == ["10.0"] * 7 + ["5.0"] * 7
        boxes = [tick.get_window_extent() for tick in axes.get_xticklabels()]
        is_level = not axes.get_xticklabels()[0].get_rotation()
        assert not (is_level and any(box.count_overlaps(boxes) > 1 for box in boxes))


def test_a_curve_states_the_fixed_setting(results):
    axes = results.plot("lam", dataset=SETS[2])
    assert axes.get_legend().get_title().get_text() == "with k = 1"
    assert axes.figure.plot.caption.endswith("Fixed: k = 1.")


@needs_latex
@pytest.mark.slow
def test_wide_and_narrow_parts_keep_their_order_on_one_page(results):
    wide, narrow = results.table(measures="acc,nmi"), results.table(datasets=SETS[2])
    curve = results.plot("lam", dataset=SETS[2])
    write_section("out", wide, curve, narrow, wide.titled("tab:last", None))
    log = compile_latex("out", "section.tex")
    assert "(1 page" in log
    assert "Overfull" not in log
    order = re.findall(r"contentsline \{(\w+)\}", Path("out/section.aux").read_text())
    assert order == ["table", "figure", "table", "table"]
