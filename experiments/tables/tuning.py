"""Tables of tuning: the default, tuned and oracle values, and the chosen settings."""

from collections import Counter

import pandas as pd

from ..analysis.caveats import caveats, listed
from ..analysis.comparison import Comparison
from ..analysis.measures import ERROR, Measure
from ..analysis.requests import ORACLE, TUNED
from ..analysis.rows import Row
from ..analysis.summaries import tuning_table
from ..analysis.tuning import Selection, value_order, varying_keys
from ..records.configuration import value_text
from .escape import plain_name
from .result_table import ResultTable, build_table
from .table import Cell, Panel, best_in_bold, number

_DEFINITIONS = (
    "Tuned: each problem gets the setting that was best on the other scenes or sets. "
    "Oracle: the setting that is best on the test labels, which is not a fair result."
)
_CHOSEN_COLUMNS = ["method", "dataset", "selection", "setting", "problems", "settings", "measure"]


def tuned_table(found: list[Comparison], measure: Measure) -> ResultTable:
    """Return a table of each method's default, tuned and oracle values of a measure."""
    frame = tuning_table(found, measure)
    panels = [_tuning_panel(c, frame[frame["dataset"] == c.name], measure) for c in found]
    provenances = [
        c.provenance(method, of_all_settings=True) for c in found for method in c.methods
    ]
    notes = [_DEFINITIONS, "The time is that of one fit with the tuned setting."]
    if (frame["settings"] == 1).any():
        notes.append("A method with one setting is not tuned.")
    notes += [comparison.coverage() for comparison in found]
    notes += caveats(provenances, ["trials", "time", "settings"])
    is_error = measure.name == ERROR.name
    name = "tuned" if is_error else f"tuned_{plain_name(measure.name)}"
    subject = f"Mean {measure.title.lower()}" if is_error else measure.title
    caption = f"{subject} with the default, tuned and oracle settings."
    details = (frame["settings"].tolist(),)
    table = build_table(name, "Tuning", caption, panels, notes, found, [], details, provenances)
    return ResultTable(frame, table)


def _tuning_panel(comparison: Comparison, frame: pd.DataFrame, measure: Measure) -> Panel:
    provenances = [comparison.provenance(name, of_all_settings=True) for name in frame["method"]]
    marks = [provenance.marks for provenance in provenances]
    is_tuned = frame["settings"] > 1

    def rank_cells(values: pd.Series) -> list[Cell]:
        scaled = list(values * measure.factor)
        return best_in_bold(scaled, marks, measure.digits, measure.higher_is_better)

    # A method with one setting has one value, which is shown in the "Default" column.
    default = rank_cells(frame["default"].where(is_tuned, frame["hindsight"]))
    tuned = rank_cells(frame["tuned"].where(is_tuned))
    oracle = rank_cells(frame["hindsight"].where(is_tuned))
    rows = []
    for k, row in enumerate(frame.itertuples()):
        single_setting_title = comparison.runs.titles.method(comparison.configs[row.method][0])
        rows.append(
            [
                Cell(provenances[k].label if row.settings > 1 else single_setting_title),
                default[k],
                tuned[k],
                Cell(oracle[k].text),  # an oracle value is never bold
                number(row.seconds, 3),
                Cell(str(row.settings)),
                Cell(str(row.trials)),
            ]
        )
    header = ["Default", "Tuned", "Oracle", "Time (s)", "Settings", "Trials"]
    return Panel([comparison.short_title, *header], rows)


def chosen_table(found: list[Comparison]) -> ResultTable:
    """Return the settings that tuning and the oracle chose, with a panel for each method.

    A row named ``NAME:tuned`` or ``NAME:oracle`` asks for that selection alone.
    """
    asked = {c.methods[m].choice for c in found for m in c.methods if c.count_settings(m) > 1}
    kinds = [kind for kind in (TUNED, ORACLE) if kind in asked or "" in asked]
    records, criteria = [], []
    lines: dict[str, dict[str, list[Cell]]] = {}  # by method, and then by data set
    tried: dict[str, dict[str, Row]] = {}
    for part in (part for comparison in found for part in comparison.by_set()):
        for method in part.methods:
            family = part.family(method)
            if part.count_settings(method) < 2 or part.short_title in lines.get(family, {}):
                continue
            rows = part.configs[method]
            tried.setdefault(family, {}).update({row.name: row for row in rows})
            cells = [Cell(part.short_title)]
            for kind in kinds:
                selection = part.selection(method, kind)
                cells.append(Cell(_chosen_text(part, selection, varying_keys(rows))))
                if selection is not None:
                    criteria.append(selection.criterion.plain_title)
                    records += _chosen_records(part, method, kind, selection)
            lines.setdefault(family, {})[part.short_title] = cells
    if not lines:
        raise ValueError(
            "no method has run with several settings; run one with grid=true, or sweep a parameter"
        )
    panels = [
        Panel([family, *map(str.title, kinds)], list(rows.values()), lead=1 + len(kinds))
        for family, rows in lines.items()
    ]
    notes = [_DEFINITIONS]
    if any(";" in cell.text for panel in panels for row in panel.rows for cell in row):
        notes.append("A number in brackets counts the problems that got that setting.")
    notes += [_grid_note(found[0], family, list(rows.values())) for family, rows in tried.items()]
    caption = f"The settings chosen by {listed(criteria) or 'tuning'}."
    table = build_table("chosen", "Chosen settings", caption, panels, notes, found, [], (), [])
    return ResultTable(pd.DataFrame(records, columns=_CHOSEN_COLUMNS), table)


def _chosen_records(part: Comparison, method: str, kind: str, selection: Selection) -> list[tuple]:
    """Return the data frame's rows for one selection: a row for each chosen setting."""
    name = part.methods[method].name
    dataset = part.problems[0] if part.is_of_sets else part.name
    if part.is_of_sets and part.example.condition:
        dataset = ":".join([dataset, *part.example.pairs(part.example.data_changes)])
    keys = varying_keys(selection.settings)
    counts = Counter(selection.chosen())
    tried = part.count_settings(method, selection)
    records = []
    for row, count in counts.most_common():
        # Spell out default values too. The resulting name is still valid in methods=.
        shown = [key for key in dict.fromkeys([*keys, *row.method_changes]) if key in row.settings]
        setting = ":".join([name, *row.pairs(shown)])
        records.append((name, dataset, kind, setting, count, tried, selection.criterion.name))
    return records


def _chosen_text(part: Comparison, selection: Selection | None, keys: list[str]) -> str:
    """Describe the chosen settings, with a count of problems for each if there are several."""
    if selection is None:
        return "–"
    titles, counts = part.runs.titles, Counter(selection.chosen())
    texts = []
    for row, count in counts.most_common():
        pairs = [f"{titles.of(k) or k}={value_text(row.settings.get(k))}" for k in keys]
        text = ", ".join(pairs) or "the only one that finished"
        texts.append(text if len(counts) == 1 else f"{text} ({count:,})")
    return "; ".join(texts)


def _grid_note(comparison: Comparison, family: str, rows: list[Row]) -> str:
    """Return a sentence that lists the values tried for each parameter."""
    parts = []
    for key in varying_keys(rows):
        values = sorted((row.settings.get(key) for row in rows), key=value_order)
        texts = ", ".join(dict.fromkeys(map(value_text, values)))
        parts.append(f"{comparison.runs.titles.of(key) or key} in {{{texts}}}")
    return f"{family} had {len(rows)} settings, with {listed(parts, None)}." if parts else ""
