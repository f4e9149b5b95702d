"""The table that the field's papers print: methods as rows, and measures side by side."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..analysis.ablation import Rows
from ..analysis.aggregate import in_order
from ..analysis.caveats import OUTDATED, Advice, Concern, Provenance, caveats, listed
from ..analysis.comparison import Comparison
from ..analysis.measures import Measure
from ..analysis.published import Quote
from ..analysis.scores import spread_over_problems, spread_over_trials
from ..analysis.summaries import means
from ..analysis.titles import plain_key
from ..records.configuration import value_text
from .result_table import ResultTable, build_table
from .table import Cell, Panel, best_in_bold, number

_SPREADS = {False: None, True: "trials", "trials": "trials", "problems": "problems"}
_QUOTED = "A row with a source in brackets is quoted from it, and is neither ranked nor tested."
_log = logging.getLogger(__name__)


class _Block(NamedTuple):
    """The columns of one data set, or of one of its groups. ``names`` are how a user calls it."""

    title: str
    names: list[str]
    comparison: Comparison
    group: str | None = None


def means_table(
    found: list[Comparison],
    measures: list[Measure],
    by_group: bool = False,
    spread: bool | str = False,
    ablation: Rows | None = None,
    quotes: Sequence[Quote] = (),
) -> ResultTable:
    """Return a table of means. ``spread`` adds ± over the "trials" or the "problems".

    With ``ablation``, the rows are named by a column for each of its settings.
    """
    if spread not in _SPREADS:
        raise ValueError(f"spread={spread!r} is not valid; choose from true, trials, problems")
    over = _SPREADS[spread]
    blocks = [
        block for comparison in found for block in _blocks(comparison, by_group, len(found) == 1)
    ]
    columns = [_column(block, m, over, m is measures[0]) for block in blocks for m in measures]
    names = {"Method": list(map(found[0].label, found[0].asked))}
    frame = means(found, measures)
    if ablation:
        names = _settings_columns(found, ablation)
        settings = pd.DataFrame.from_dict(ablation, "index")
        taken = {key: f"{key}_setting" for key in frame}
        frame = frame.join(settings.rename(columns=taken), on="method")
    rows = [
        list(row) for row in zip(*(map(Cell, n) for n in names.values()), *columns, strict=True)
    ]
    quoted = _quoted_rows(quotes, blocks, measures, len(names), over)
    titles = [block.title for block in blocks]
    if len(measures) > 1:
        header = [*names, *[measure.title for measure in measures] * len(blocks)]
        panel = Panel(header, rows + quoted, titles, len(names))
    else:
        corner = names if ablation else [measures[0].title]
        panel = Panel([*corner, *titles], rows + quoted, [], len(names))
    # The notes of a set that some method did not finish are those of its collection.
    provenances = [
        replace(part.provenance(method), data=comparison.short_title)
        for comparison in found
        for part in (comparison, *comparison.unfinished)
        for method in part.methods
    ]
    notes = [_spread_note(over, provenances)] if any("±" in c.text for r in rows for c in r) else []
    notes += [comparison.coverage() for comparison in found]
    legend = [_left_out_of_mean(c) for c in found if c.unfinished and len(c.problems) > 1]
    legend += [_QUOTED] * bool(quoted)
    notes += _missing_measures(found, measures)
    notes += caveats(provenances, [measure.needs_note for measure in measures])
    subject = measures[0].title if len(measures) == 1 else "Clustering results"
    where = listed(comparison.short_title for comparison in found)
    caption = f"Ablation on {where}." if ablation and measures[1:] else f"{subject} on {where}."
    if any(cell.bold for row in rows for cell in row):
        caption += " The best is in bold, and the second is underlined."
    name = "ablation" if ablation else "means"
    details = [measure.column for measure in measures], by_group, over
    table = build_table(name, name.title(), caption, [panel], notes, found, measures, details)
    table.notes, table.legend = [*legend, *table.notes], [*legend, *table.legend]
    return ResultTable(frame, table)


def _missing_measures(found: list[Comparison], measures: list[Measure]) -> list[str]:
    """Return a note on the dashes of measures that need labels, which some records lack."""
    lacking: dict[str, list[str]] = {}  # the methods, by measure
    for comparison in found:
        for method in comparison.methods:
            for measure in measures:
                if measure.function and math.isnan(measure.of(comparison.scores(method))):
                    lacking.setdefault(measure.plain_title, []).append(comparison.family(method))
    if not lacking:
        return []
    by_methods: dict[str, list[str]] = {}
    for title, methods in lacking.items():
        by_methods.setdefault(listed(methods), []).append(title)
    notes: list[str] = [
        Concern(f"The stored fits of {names} lack {listed(titles)}.")
        for names, titles in by_methods.items()
    ]
    return [*notes, Advice("To fill the dashes, run them again in your own folder.")]


def _spread_note(over: str | None, provenances: list[Provenance]) -> str:
    counts = {count for provenance in provenances for count in provenance.trials if count > 1}
    runs = f"{min(counts)} runs" if len(counts) == 1 else "the runs"
    return f"Mean ± standard deviation over {runs if over == 'trials' else 'the problems'}."


def _left_out_of_mean(comparison: Comparison) -> str:
    sets = listed(part.short_title for part in comparison.unfinished)
    return f"The mean leaves out {sets}, which not every method finished."


def _quoted_rows(
    quotes: Sequence[Quote],
    blocks: list[_Block],
    measures: list[Measure],
    lead: int,
    over: str | None,
) -> list[list[Cell]]:
    """Return a row for each quoted method and source. Its figures are never ranked."""
    places = [(set(map(plain_key, block.names)), m) for block in blocks for m in measures]
    rows: dict[str, list[Cell]] = {}
    for quote in quotes:
        title = blocks[0].comparison.runs.titles.of(quote.method) or quote.method
        of_data = [k for k, (names, _) in enumerate(places) if plain_key(quote.dataset) in names]
        if not of_data:
            _log.warning("The table has no column %r for %s.", quote.dataset, quote.method)
        for k in of_data:
            measure, theirs = places[k][1], quote.measure
            if (measure.column, measure.is_median) == (theirs.column, theirs.is_median):
                row = rows.setdefault(f"{title} [{quote.source}]", [Cell("–")] * len(places))
                shown = [quote.value, quote.std] if over == "trials" else [quote.value]
                numbers = (
                    number(v * measure.factor, measure.digits) for v in shown if not math.isnan(v)
                )
                row[k] = Cell(" ± ".join(cell.text for cell in numbers))
    return [[Cell(name), *[Cell("")] * (lead - 1), *row] for name, row in rows.items()]


def _settings_columns(found: list[Comparison], ablation: Rows) -> dict[str, list[str]]:
    """Return a column for each setting, with a tick for True, and one of several methods."""

    def text(value: object) -> str:
        return "✓" * value if isinstance(value, bool) else value_text(value)

    keys = list(dict.fromkeys(key for values in ablation.values() for key in values))
    runs = found[0].runs
    columns = {
        runs.titles.of(key) or key: [text(row.get(key, "–")) for row in ablation.values()]
        for key in keys
    }
    configs = {row: of[0] for comparison in found for row, of in comparison.configs.items()}
    titles = [
        runs.titles.method(configs[row], keys) if values and row in configs else found[0].label(row)
        for row, values in ablation.items()
    ]
    return {"Method": titles} | columns if len(set(titles)) > 1 else columns


def _blocks(comparison: Comparison, by_group: bool, is_alone: bool) -> list[_Block]:
    """Return the blocks of columns. A set has its own, unless its whole collection is there."""
    config, titles = comparison.example, comparison.runs.titles
    scores = comparison.scores(next(iter(comparison.methods)))
    parts: dict[str, tuple[Comparison, str | None]] = {g: (comparison, g) for g in scores["group"]}
    parts |= {str(part.group): (part, None) for part in comparison.unfinished}
    names = [comparison.name, comparison.short_title, config.data_title]
    if comparison.is_of_sets and len(parts) == 1 and not config.condition:
        names += list(parts)
    whole = _Block(comparison.short_title, names, comparison)
    is_part = not comparison.group and len(scores) < sum(config.data.totals.values())
    by_set = comparison.is_of_sets and (
        config.data.separate_sets or is_part or comparison.unfinished
    )
    if not (len(parts) > 1 if by_set else by_group):
        return [whole]
    blocks = []
    for group in in_order(set(parts), config):
        title = titles.group(config, group)
        if not is_alone and not by_set:
            title = f"{comparison.short_title}: {title}"
        elif not is_alone and config.condition:
            title += f" ({config.condition})"
        own = [title] if config.condition and not is_alone else [title, group]
        blocks.append(_Block(title, own, *parts[group]))
    if by_set and len(scores) == 1:  # a mean would repeat that one
        return blocks
    title = "Mean" if by_set else "All" if is_alone else comparison.short_title
    return [*blocks, whole._replace(title=title, names=[*names, title])]


def _column(block: _Block, measure: Measure, over: str | None, is_first: bool) -> list[Cell]:
    """Return a cell for each method. The first of a block says why a method has no figure."""

    def within(table: pd.DataFrame) -> pd.DataFrame:
        return table if block.group is None else table[table["group"] == block.group]

    comparison, values, spreads = block.comparison, [], []
    for method in comparison.methods:
        scores = within(comparison.scores(method))
        values.append(measure.of(scores))
        if measure.is_median:
            spreads.append(math.nan)
        elif over == "trials":
            spreads.append(spread_over_trials(within(comparison.fits(method)), measure.column))
        else:
            spreads.append(spread_over_problems(scores, measure.column) if over else math.nan)
    marks = [comparison.provenance(method).marks for method in comparison.methods]
    if block.group and comparison.example.data.separate_sets:  # only that set may be outdated
        for k, method in enumerate(comparison.methods):
            if (
                not comparison.methods[method].is_swept
                and not within(comparison.fits(method))["outdated"].any()
            ):
                marks[k] = marks[k].replace(OUTDATED, "")
    values = [value * measure.factor for value in values]
    figures = best_in_bold(values, marks, measure.digits, measure.higher_is_better, True)
    cells = {
        method: Cell(one.why if is_first else "–") for method, one in comparison.failed.items()
    }
    for method, cell, spread in zip(comparison.methods, figures, spreads, strict=True):
        text = f"{cell.text} ± {number(spread * measure.factor, measure.digits).text}"
        cells[method] = cell if math.isnan(spread) else cell._replace(text=text)
    return [cells[method] for method in comparison.asked]
