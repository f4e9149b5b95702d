"""The table that puts published numbers beside ours, with a verdict for each."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from ..analysis.caveats import Advice, Concern, caveats, listed
from ..analysis.measures import Measure
from ..analysis.published import FEW_RUNS, NO_VALUE, PARTIAL, STALE, UNDECIDED, WIDE, Check, Checks
from ..analysis.verdicts import AGREES, HIGHER, LOWER
from ..records.names import format_count
from .result_table import ResultTable, Style, build_table
from .table import Cell, Panel, number

_MARGIN_NOTE = (
    "The margin is the half-width of a 95% interval for the difference, from the spread over the "
    "runs, plus one unit of the published value's last digit. Lower and higher describe our value."
)
# For each reason for an undecided verdict: the explanation, and the advice on what to run.
_REASONS = {
    FEW_RUNS: (
        "one run shows no spread",
        "Run {} with trials=10, or set deterministic: true in its YAML file.",
    ),
    WIDE: (
        "the margin is so wide that agreement shows little",
        "Run {} with more trials=, and give the published std and runs if they are known.",
    ),
    PARTIAL: ("our mean lacks some of the problems", "Run {} on all problems, without limit=."),
    STALE: ("the code or data has changed since the fits ran", "Run {} again."),
    NO_VALUE: ("the stored fits lack the measure", "Run {} in your own folder."),
}


def verdicts_table(result: Checks, style: Style) -> ResultTable:
    """Return a table with a row for each published value that matches one of our results."""
    checks = result.checks
    titles = checks[0].comparison.runs.titles
    shown = {
        c.quote.measure: c.quote.measure.styled(style.percent, style.digits, titles) for c in checks
    }
    sources = list(dict.fromkeys(check.quote.source for check in checks if check.quote.source))
    panels = []
    for measure, styled in shown.items():
        rows = [
            _table_row(c, styled, len(sources) > 1) for c in checks if c.quote.measure == measure
        ]
        header = [styled.title, "Data set", "Ours", "Published", "Difference", "Margin", "Verdict"]
        panels.append(Panel(header, rows, lead=2))
    counts = Counter(check.judgement.verdict for check in checks)
    summary = listed(f"{v} ({counts[v]})" for v in (AGREES, LOWER, HIGHER, UNDECIDED) if counts[v])
    cited = f" [{', '.join(sources)}]" if sources else ""
    values = format_count(len(checks), "published value")
    caption = f"Our means beside {values}{cited}. Verdicts: {summary}."
    provenances = [check.comparison.provenance(check.method) for check in checks]
    notes = [
        _MARGIN_NOTE,
        *_assumption_notes(checks),
        *_undecided_notes(checks),
        *caveats(provenances),
    ]
    if result.unmatched:
        notes.append(Concern(unmatched_note(result.unmatched)))
    found = [check.comparison for check in checks]
    table = build_table(
        "verdicts", "Verdicts", caption, panels, notes, found, [*shown.values()], ()
    )
    return ResultTable(pd.DataFrame(map(_frame_row, checks)), table)


def unmatched_note(unmatched: Sequence[str]) -> str:
    """Return a sentence that names the rows of the file that were not checked."""
    return f"Not checked, since no result matches: {'; '.join(unmatched)}."


def _frame_row(check: Check) -> dict[str, object]:
    """Return one check as a row of the table's data frame."""
    quote, judgement = check.quote, check.judgement
    return {
        "method": check.method,
        "dataset": check.comparison.name,
        "measure": quote.measure.name,
        "ours": check.ours,
        "published": quote.value,
        "difference": judgement.difference,
        "margin": judgement.margin,
        "verdict": judgement.verdict,
        "ours_std": check.std,
        "trials": check.trials,
        "published_std": quote.std,
        "published_runs": quote.runs or math.nan,
        "source": quote.source,
    }


def _table_row(check: Check, measure: Measure, with_source: bool) -> list[Cell]:
    def format_value(value: float, sign: str = "") -> str:
        return number(value * measure.factor, measure.digits, sign).text

    def format_with_std(value: float, std: float) -> str:
        return (
            format_value(value)
            if math.isnan(std)
            else f"{format_value(value)} ± {format_value(std)}"
        )

    quote, judgement, comparison = check.quote, check.judgement, check.comparison
    label = comparison.label(check.method)
    if with_source and quote.source:
        label += f" [{quote.source}]"
    ours = format_with_std(check.ours, check.std if check.trials > 1 else math.nan)
    return [
        Cell(label),
        Cell(comparison.short_title),
        Cell(ours + comparison.provenance(check.method).marks),
        Cell(format_with_std(quote.value, quote.std)),
        Cell(format_value(judgement.difference, "+")),
        Cell(format_value(judgement.margin)),
        Cell(judgement.verdict, bold=judgement.verdict in (LOWER, HIGHER)),
    ]


def _assumption_notes(checks: list[Check]) -> Iterator[str]:
    """Yield a note for each assumption that stands in for a missing published statistic."""
    judged = [check.quote for check in checks if not math.isnan(check.judgement.margin)]
    if any(math.isnan(quote.std) for quote in judged):
        yield "A published value without a standard deviation is assumed to have ours."
    if any(quote.runs is None for quote in judged):
        yield "A published value without a number of runs counts as one run."


def _undecided_notes(checks: list[Check]) -> Iterator[str]:
    """Yield an explanation and advice for each reason for an undecided verdict."""
    for reason, (cause, advice) in _REASONS.items():
        undecided = [check for check in checks if check.reason == reason]
        if undecided:
            labels = listed(check.comparison.label(check.method) for check in undecided)
            yield Concern(f"Undecided for {labels}, where {cause}.")
            yield Advice(advice.format(listed(check.method for check in undecided)))
