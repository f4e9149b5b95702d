"""How the reproduction departs from the paper's text, and which means still differ."""

import pandas as pd

from ..analysis.verdicts import HIGHER, LOWER
from ..records.names import format_count
from ..tables.table import Cell, Panel, Table
from .selection import column_title
from .verdict_counts import is_quoted
from .verdicts import METHODS_TABLE

#: Each heading, with its items.
DEVIATIONS = {
    "The settings of recipe=paper": [
        "The cost of a rank is the cut over the eigengap, as printed. The gap is taken at the "
        "number of clusters, where the paper indexes it by the rank. The authors' public code "
        "uses the cut alone.",
        "The paper does not give the number of draws. N = 20 was inferred from the published "
        "means with κ = 1 on two subjects.",
        "The draws are aggregated by the median of the absolute values, as in the authors' code. "
        "The paper prints the absolute value of the median. The power τ = 4.5 and sampling "
        "without replacement are from that code too.",
        "Two bugs of that code are copied: one of the N matrices in the median is zero, and "
        "DEIM's second step subtracts a constant. As there, a labeling with an empty cluster "
        "may win.",
        "A graph of all ones always loses. In the authors' code, rounding decides whether it wins. "
        "Our SVD is exact, where theirs is randomised.",
        "The text puts Yale B's subjects in groups of 10, 10, 10 and 8. The published medians and "
        "RSIM's errors show groups of 11, 9, 10 and 8, which RCUR and RSIM use here.",
    ],
    "Known causes of the remaining differences": [
        "With length sampling on Hopkins155, low ranks often give a graph of all ones. Where it "
        "wins in the authors' code, the labels are random, so the published errors are higher.",
        "With leverage sampling on 8 subjects and few columns, the published errors are higher. "
        "The authors' randomised SVD is a possible cause that has not been tried.",
        "Each error on all 38 subjects rests on a single fit, which the seed alone moves by "
        "several points. The cause of the other differences on Yale B is unknown.",
        "Table 3's columns other than RCUR and RSIM appear to be quoted from earlier papers. Ours "
        "come from our own implementations, with the settings of each method's authors.",
        "Times are processor seconds for one fit of a much faster implementation, so they are not "
        "compared with the published ones. The paper gives no protocol for MNIST, so ours is a "
        "guess: subsets of 2, 3, 5 and 10 digits.",
    ],
    "Misprints in the paper": [
        "Rows A and O are swapped for two motions in Table 1's means and medians, and throughout "
        "Tables 4 to 6. The comparisons use the corrected rows.",
        "Table 7 repeats its means as medians, so the check of the medians leaves it out.",
        "Table 2's times for RCUR fall from 8 to 10 subjects.",
        "RSIM's errors on Yale B differ between Tables 2 and 3. Each is compared with ours.",
    ],
}


def differing_cells_table(comparison: pd.DataFrame) -> Table | None:
    """Return a table of the rows in which our mean is lower or higher, if there are any."""
    differing = comparison[comparison["verdict"].isin([LOWER, HIGHER])]
    if not len(differing):
        return None
    rows = []
    for (number, _), cells in differing.groupby(["table", "config_id"], sort=False):
        config = cells["config"].iloc[0]
        name = config.method_title if number == METHODS_TABLE else column_title(config)
        if is_quoted(cells).all():
            name += " (quoted)"
        groups = [cells.loc[cells["verdict"] == verdict, "group"] for verdict in (LOWER, HIGHER)]
        rows.append([Cell(str(number)), Cell(name), *(Cell(", ".join(some)) for some in groups)])
    caption = (
        f"The {format_count(len(differing), 'mean')} that differ from the published ones by "
        "more than the margin."
    )
    panel = Panel(
        ["Table", "Column", "Rows where ours is lower", "Rows where ours is higher"], rows
    )
    return Table("differing_cells", "The means that differ", caption, [panel], 4)
