"""The table of means that papers print: a row for each method, and a column for each measure."""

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
from ..analysis.rows import Row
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
    """The columns of one data set, or of one group of problems in a data set.

    ``names`` are the names by which a file of quoted values may refer to the block.
    """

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
    """Return a table of means.

    ``spread`` adds ± the standard deviation over the "trials" or the "problems". With ``ablation``,
    a column for each ablated setting identifies the rows.
    """
    if spread not in _SPREADS:
        raise ValueError(f"spread={spread!r} is not valid; choose from true, trials, problems")
    over = _SPREADS[spread]
    blocks = []
    for comparison in found:
        blocks += _build_blocks(comparison, by_group, len(found) == 1)
    columns = [
        _build_column(block, m, over, m is measures[0]) for block in blocks for m in measures
    ]
    names = {"Method": list(map(found[0].label, found[0].asked))}
    frame = means(found, measures)
    if ablation:
        names = _settings_columns(found, ablation)
        settings = pd.DataFrame.from_dict(ablation, "index")
        # A setting may have the name of an existing column.
        new_names = {key: f"{key}_setting" for key in frame}
        frame = frame.join(settings.rename(columns=new_names), on="method")
    name_columns = [list(map(Cell, texts)) for texts in names.values()]
    rows = [list(row) for row in zip(*name_columns, *columns, strict=True)]
    quoted = _quoted_rows(quotes, blocks, measures, len(names), over)
    titles = [block.title for block in blocks]
    if len(measures) > 1:
        header = [*names, *[measure.title for measure in measures] * len(blocks)]
        panel = Panel(header, rows + quoted, titles, len(names))
    else:
        corner = names if ablation else [measures[0].title]
        panel = Panel([*corner, *titles], rows + quoted, [], len(names))
    # A set that some method did not finish is noted under the title of the whole collection.
    provenances = []
    for comparison in found:
        for part in (comparison, *comparison.unfinished):
            for method in part.methods:
                provenances.append(replace(part.provenance(method), data=comparison.short_title))
    notes = []
    if any("±" in cell.text for row in rows for cell in row):
        notes.append(_spread_note(over, provenances))
    notes += [comparison.coverage() for comparison in found]
    legend = [_unfinished_sets_note(c) for c in found if c.unfinished and len(c.problems) > 1]
    if quoted:
        legend.append(_QUOTED)
    notes += _missing_measure_notes(found, measures)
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


def _missing_measure_notes(found: list[Comparison], measures: list[Measure]) -> list[str]:
    """Return notes on the measures that are missing because some records have no labels."""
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


def _unfinished_sets_note(comparison: Comparison) -> str:
    sets = listed(part.short_title for part in comparison.unfinished)
    return f"The mean leaves out {sets}, which not every method finished."


def _quoted_rows(
    quotes: Sequence[Quote],
    blocks: list[_Block],
    measures: list[Measure],
    lead: int,
    over: str | None,
) -> list[list[Cell]]:
    """Return a row for each quoted method and source. Quoted values are never ranked."""
    # For each column of values: the names of the column's data set, and the column's measure.
    columns = [(set(map(plain_key, block.names)), m) for block in blocks for m in measures]
    rows: dict[str, list[Cell]] = {}
    for quote in quotes:
        title = blocks[0].comparison.runs.titles.of(quote.method) or quote.method
        matching_columns = [
            k for k, (names, _) in enumerate(columns) if plain_key(quote.dataset) in names
        ]
        if not matching_columns:
            _log.warning("The table has no column %r for %s.", quote.dataset, quote.method)
        for k in matching_columns:
            measure, quoted_measure = columns[k][1], quote.measure
            if (measure.column, measure.is_median) == (
                quoted_measure.column,
                quoted_measure.is_median,
            ):
                row = rows.setdefault(f"{title} [{quote.source}]", [Cell("–")] * len(columns))
                shown = [quote.value, quote.std] if over == "trials" else [quote.value]
                numbers = (
                    number(v * measure.factor, measure.digits) for v in shown if not math.isnan(v)
                )
                row[k] = Cell(" ± ".join(cell.text for cell in numbers))
    return [[Cell(name), *[Cell("")] * (lead - 1), *row] for name, row in rows.items()]


def _settings_columns(found: list[Comparison], ablation: Rows) -> dict[str, list[str]]:
    """Return the columns that identify an ablation's rows, by column title.

    Each setting has a column, with a tick for True. A "Method" column comes first if the rows are
    of several methods.
    """

    def text(value: object) -> str:
        if isinstance(value, bool):
            return "✓" if value else ""
        return value_text(value)

    keys = list(dict.fromkeys(key for values in ablation.values() for key in values))
    runs = found[0].runs
    columns = {
        runs.titles.of(key) or key: [text(row.get(key, "–")) for row in ablation.values()]
        for key in keys
    }
    configs: dict[str, Row] = {}
    for comparison in found:
        configs |= {row: row_configs[0] for row, row_configs in comparison.configs.items()}
    titles = []
    for row, values in ablation.items():
        if values and row in configs:
            titles.append(runs.titles.method(configs[row], keys))
        else:
            titles.append(found[0].label(row))
    return {"Method": titles} | columns if len(set(titles)) > 1 else columns


def _build_blocks(comparison: Comparison, by_group: bool, is_alone: bool) -> list[_Block]:
    """Return a comparison's blocks of columns.

    Each data set gets a block, except that a complete built-in collection gets only one. With
    ``by_group``, each group of problems gets a block too. ``is_alone`` says that the table has no
    other comparison.
    """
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
    is_split = len(parts) > 1 if by_set else by_group
    if not is_split:
        return [whole]
    blocks = []
    for group in in_order(set(parts), config):
        title = titles.group(config, group)
        if not is_alone and not by_set:
            title = f"{comparison.short_title}: {title}"
        elif not is_alone and config.condition:
            title += f" ({config.condition})"
        block_names = [title] if config.condition and not is_alone else [title, group]
        blocks.append(_Block(title, block_names, *parts[group]))
    if by_set and len(scores) == 1:  # a mean would repeat the only finished set
        return blocks
    if by_set:
        title = "Mean"
    elif is_alone:
        title = "All"
    else:
        title = comparison.short_title
    return [*blocks, whole._replace(title=title, names=[*names, title])]


def _build_column(block: _Block, measure: Measure, over: str | None, is_first: bool) -> list[Cell]:
    """Return one measure's column of a block, with a cell for each method.

    For a method that failed, the block's first column gives the cause, and the others a dash.
    """

    def select_group(table: pd.DataFrame) -> pd.DataFrame:
        return table if block.group is None else table[table["group"] == block.group]

    comparison, values, spreads = block.comparison, [], []
    for method in comparison.methods:
        scores = select_group(comparison.scores(method))
        values.append(measure.of(scores))
        if measure.is_median:
            spreads.append(math.nan)
        elif over == "trials":
            spreads.append(
                spread_over_trials(select_group(comparison.fits(method)), measure.column)
            )
        elif over == "problems":
            spreads.append(spread_over_problems(scores, measure.column))
        else:
            spreads.append(math.nan)
    marks = [comparison.provenance(method).marks for method in comparison.methods]
    # A user's data sets go stale independently, so a set that is up to date loses the mark.
    if block.group and comparison.example.data.separate_sets:
        for k, (method, request) in enumerate(comparison.methods.items()):
            if not request.is_swept and not select_group(comparison.fits(method))["outdated"].any():
                marks[k] = marks[k].replace(OUTDATED, "")
    values = [value * measure.factor for value in values]
    value_cells = best_in_bold(values, marks, measure.digits, measure.higher_is_better, True)
    cells = {
        method: Cell(failure.why if is_first else "–")
        for method, failure in comparison.failed.items()
    }
    for method, cell, spread in zip(comparison.methods, value_cells, spreads, strict=True):
        text = f"{cell.text} ± {number(spread * measure.factor, measure.digits).text}"
        cells[method] = cell if math.isnan(spread) else cell._replace(text=text)
    return [cells[method] for method in comparison.asked]
