"""The paper's nine tables and eight figures in their order, each table with its comparison."""

from typing import NamedTuple

from ...datasets.download.locate import Location
from ..figures.plotting import Plot
from ..tables.table import Table
from .findings import Findings
from .illustrations import faces_figure, median_figure, tracks_figure, two_lines_figure
from .sampler_figures import kappa_figure, sampler_figure
from .tables import numbered_tables
from .verdict_tables import comparison_tables

_ORDER = "F1 F2 F3 T1 F4 F5 F6 T2 T3 F7 F8 T4 T5 T6 T7 T8 T9"  # as in the paper's source
_NEEDS = {
    3: "the data of Hopkins155, which was not found; `rcur fetch hopkins` gets it",
    6: "the images of Yale B, which were not found; `rcur fetch yaleb` gets them",
}


class Exhibit(NamedTuple):
    """A table or a figure with its number, or a sentence that says why it is absent."""

    number: str
    content: Table | Plot | str


def paper_exhibits(
    findings: Findings, data_dir: Location, shows_data: bool = True
) -> list[Exhibit]:
    """Return all tables and figures. Without ``shows_data``, none shows a third party's data."""
    cells = findings.cells
    plots = {
        1: two_lines_figure(),
        2: median_figure(),
        4: sampler_figure(cells, "hopkins"),
        5: kappa_figure(cells, "hopkins"),
        7: sampler_figure(cells, "yaleb"),
        8: kappa_figure(cells, "yaleb"),
    }
    if shows_data:
        plots |= {3: tracks_figure(data_dir), 6: faces_figure(data_dir)}
    tables = numbered_tables(cells, names_own=True)
    comparisons = comparison_tables(findings.comparison, names_own=True)
    exhibits = []
    for code in _ORDER.split():
        number = int(code[1:])
        if code.startswith("F"):
            absent = f"Figure {number} needs {_NEEDS.get(number, 'fits that have not run')}."
            exhibits.append(Exhibit(str(number), plots.get(number) or absent))
            continue
        absent = f"Table {number} needs fits that have not run."
        exhibits.append(Exhibit(str(number), tables.get(number, absent)))
        if number in comparisons:
            exhibits.append(Exhibit(f"{number}c", comparisons[number]))
    return exhibits
