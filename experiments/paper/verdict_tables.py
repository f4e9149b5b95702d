"""The comparison with the paper, and the tests of its claims, as tables."""

from collections.abc import Callable, Iterator

import pandas as pd

from ..analysis.aggregate import ordered_rows
from ..analysis.caveats import caveats
from ..analysis.rows import Row
from ..analysis.verdicts import HIGHER, LOWER
from ..records.names import SAMPLERS, kappa_label
from ..tables.table import Cell, Panel, Table, number
from .claims import CLOSE, Outcome
from .selection import CELL, column_title, origin_notes
from .verdict_counts import count_verdicts, is_quoted, verdict_counts
from .verdicts import METHODS_TABLE, NOT_RUN, UNDECIDED, short_title, shown_verdicts

_HEADER = [
    *("Method", "Row", "Verdict", "Ours", "±95%", "Published", "Difference", "Margin"),
    *("Median", "Publ.", "Std", "Publ.", "Problems"),
]


_UNDECIDED = (
    "A cell is undecided if its margin is over one point and over half of the published mean, or "
    "if too few fits have run."
)


def summary_table(comparison: pd.DataFrame) -> Iterator[Table]:
    """Yield the counts of verdicts for each part of the paper, if anything has run."""
    cells = comparison[comparison["verdict"] != NOT_RUN]
    is_rcur = (cells["method"] == "rcur") & (cells["table"] != METHODS_TABLE)
    is_yale = cells["dataset"] == "yaleb"
    parts = {
        "RCUR on Hopkins155": is_rcur & ~is_yale,
        "RCUR on Yale B, up to 10 subjects": is_rcur & is_yale & (cells["group"] != "38"),
        "RCUR on Yale B, 38 subjects": is_rcur & (cells["group"] == "38"),
        "RSIM, and RCUR's column of Table 3": ~is_rcur & ~is_quoted(cells),
        "All of these": ~is_quoted(cells),
        "Table 3's quoted columns": is_quoted(cells),
    }
    rows = []
    for title, chosen in parts.items():
        if chosen.any():
            counts = count_verdicts(cells[chosen])
            rows.append(
                [Cell(title), *(Cell(str(n)) for n in counts[:5]), *map(number, counts[5:])]
            )
    if not rows:
        return
    header = ["", "Means", "Agree", "Lower", "Higher", "Undecided", "Δ mean", "Δ median", "Δ std"]
    caption = (
        "Our mean errors against the published ones. Lower and higher refer to ours. Each Δ is the "
        "mean absolute difference from the published statistic, in percentage points. The medians "
        "leave out Table 7, where they are misprinted, and 10 subjects, where they revealed the "
        f"groups. {_UNDECIDED}"
    )
    notes = caveats(cells["provenance"], only_marks=True)
    yield Table("verdicts", "The verdicts, counted", caption, [Panel(header, rows)], notes=notes)


def comparison_tables(comparison: pd.DataFrame, names_own: bool = False) -> dict[int, Table]:
    """Return the comparison with each of the paper's tables of which a cell has run, by number."""
    tables = {}
    for paper, cells in comparison[comparison["verdict"] != NOT_RUN].groupby("table"):
        caption = (
            f"Our errors (%) on {short_title(cells['dataset'].iloc[0])} beside those published in "
            f"the paper's Table {paper}. Means agree if they differ by no more than the margin."
        )
        if (shown_verdicts(cells) == UNDECIDED).any():
            caption += f" {_UNDECIDED}"
        if is_quoted(cells).any():
            caption += " The paper appears to quote all but RSIM and RCUR from other papers."
        name = (lambda config: config.method_title) if paper == METHODS_TABLE else column_title
        tables[int(paper)] = Table(
            f"comparison_table{paper}",
            f"Against the paper's Table {paper}",
            caption,
            [_verdicts(cells, name)],
            3,
            [*origin_notes(cells, names_own), *caveats(cells["provenance"], ["trials", "recipe"])],
        )
    return tables


def cause_tables(comparison: pd.DataFrame) -> Iterator[Table]:
    """Yield the unguarded replica beside the published values, for each benchmark."""
    for dataset, cells in comparison.groupby("paper_dataset"):
        name = short_title(cells["dataset"].iloc[0])
        shown = cells.drop_duplicates([*CELL, "variant"])
        caption = (
            f"Errors (%) on {name}, beside the published ones. The unguarded replica stands in "
            "RCUR's place; it is a guess at the paper's program that was made after seeing its "
            f"tables. {_UNDECIDED}"
        )
        panel = _verdicts(shown, lambda config: config.label)
        yield Table(f"causes_{dataset}", f"Causes on {name}", caption, [panel], 3)


def _verdicts(cells: pd.DataFrame, name: Callable[[Row], str]) -> Panel:
    """Return a row for each cell. ``name`` gives the text of its first column."""
    cells = cells.assign(verdict=shown_verdicts(cells))
    rows = [
        [
            Cell(name(cell["config"])),
            Cell(cell["group"]),
            Cell(cell["verdict"], bold=cell["verdict"] in (LOWER, HIGHER)),
            *(number(cell[key]) for key in ("mean", "interval", "paper_mean")),
            number(cell["difference"], sign="+"),
            *(number(cell[k]) for k in ("margin", "median", "paper_median", "std", "paper_std")),
            Cell(f"{cell['problems']:.0f} of {cell['total']:.0f}"),
        ]
        for cell in cells.to_dict("records")
    ]
    return Panel(_HEADER, rows)


def replica_tables(comparison: pd.DataFrame) -> Iterator[Table]:
    """Return a table for each benchmark, with the replica's means above the published ones."""
    for dataset, judged in comparison.groupby("dataset"):
        cells, groups = judged.drop_duplicates(CELL), ordered_rows(judged)
        rows = []
        for kappa in sorted(set(cells["kappa"]), reverse=True):
            for sampler, title in SAMPLERS.items():
                line = cells[(cells["kappa"] == kappa) & (cells["sampler"] == sampler)]
                if len(line):
                    line = line.set_index("group").reindex(groups)
                    differs = line["verdict"].isin([LOWER, HIGHER])
                    means = map(Cell, (number(mean).text for mean in line["mean"]), differs)
                    rows += [
                        [Cell(f"{title}, κ = {kappa_label(kappa)}"), Cell("replica"), *means],
                        [Cell(""), Cell("published"), *map(number, line["paper_mean"])],
                    ]
        name = short_title(str(dataset))
        caption = (
            f"Mean error (%) on {name} of the replica, a guess at the paper's program that was "
            "made after seeing its tables. Means that disagree are in bold. Counted over the "
            f"paper's tables, {verdict_counts(judged)}"
        )
        panel = Panel(["Sampling", "Source", *groups], rows)
        yield Table(f"replica_{dataset}", f"The replica on {name}", caption, [panel], 2)


def claims_table(outcomes: list[Outcome], cells: pd.DataFrame) -> Iterator[Table]:
    """Yield one table, with a panel for each claim that could be tested."""
    if not outcomes:
        return
    panels = []
    for claim in dict.fromkeys(outcome.claim for outcome in outcomes):
        rows = [_claim_row(outcome) for outcome in outcomes if outcome.claim == claim]
        header = [claim, "Data", "Verdict", "First", "Second", "Difference", "Problems"]
        panels.append(Panel(header, rows))
    caption = (
        "The paper's claims, tested on our records: mean error (%) or time on the problems that "
        "both sides ran, and the 95% interval of a paired t-test of the difference. "
        f"Close means within {CLOSE} points. Problems of Yale B and of MNIST share their images, "
        "so their intervals are too narrow. The intervals of times leave out changes in the "
        "machine's load, which can move a time by a tenth or more."
    )
    used = cells[(cells["variant"] == "") & cells["dataset"].isin(["hopkins", "yaleb"])]
    recipes = sorted({config.recipe for config in used["config"] if config.is_rcur})
    notes = [f"RCUR ran with recipe={name} on Hopkins155 or Yale B." for name in recipes]
    notes += caveats(used["provenance"], only_marks=True)
    yield Table("claims", "The paper's claims", caption, panels, 3, notes)


def _claim_row(outcome: Outcome) -> list[Cell]:
    digits, unit = (3, " s") if outcome.is_time else (2, "")
    low, high = (number(end, digits, "+").text for end in (outcome.low, outcome.high))
    return [
        Cell(outcome.comparison),
        Cell(short_title(outcome.dataset)),
        Cell(outcome.verdict, bold=outcome.verdict == "fails"),
        *(Cell(number(mean, digits).text + unit) for mean in (outcome.first, outcome.second)),
        Cell(f"{low} to {high}"),
        Cell(f"{outcome.problems:,}"),
    ]
