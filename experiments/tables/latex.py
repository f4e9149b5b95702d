"""Lay out a table in LaTeX so that the table fits the page. Only booktabs is needed.

Text widths are estimated without running LaTeX, from the widths of the letters in Computer Modern,
which is wider than the Times of most journals. Lengths are in points.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from .escape import latex_text
from .table import MARK, Cell, Panel, Table


class Layout(NamedTuple):
    """A candidate layout: the float environment, the available space, and the font size."""

    environment: str
    width: float
    height: float
    size: int
    gap: float  # the padding on each side of a column (\tabcolsep)


# The layouts are tried in order. A column of 3.25 inches is 235 points wide, and a column of
# LaTeX's two-column article class is 229.
IN_A_PAPER = (
    Layout("table", 227, 500, 9, 4),
    Layout("table", 227, 500, 8, 2.5),
    Layout("table*", 465, 500, 9, 5),
    Layout("table*", 465, 500, 8, 3),
)
ON_A_PAGE = (
    Layout("table", 525, 670, 9, 6),
    Layout("table", 525, 670, 7, 3),
    Layout("table", 525, 670, 7, 1.6),
)

# Letter widths, in units of the font size. Small fonts are relatively wider, and so is bold.
_LETTER_WIDTHS = {"il.,:;'![]| ": 0.3, "fjrst()-I": 0.4, "0123456789aceghovxyz/–†‡§?*$_{}": 0.52}
_LETTER_WIDTHS |= {"bdknpquJS": 0.56, "m%#@HKNOQ": 0.84, "MW∞—": 1.03}
_OTHER_LETTER = 0.78
_STRETCH = {9: 1.04, 8: 1.08, 7: 1.16}
_BOLD = 1.16
_NAMES_SHARE = 0.38  # row names are wrapped beyond this fraction of the table's width
_WIDEST_TITLE = 80  # column titles are wrapped beyond this width
_WIDEST_PIECE = 6  # the maximum width between break points in a long word, in font sizes
_CAPTION_LINE = 12
_NOTES = r"\par\smallskip{\footnotesize\raggedright %s\par}"
# Defines a label only once, since several tables of one document may carry the same label.
_SHARED_LABEL = (
    r"\ifcsname rcur:%s\endcsname\else\expandafter\gdef\csname rcur:%s\endcsname{}\label{%s}\fi"
)


def latex(table: Table, layouts: tuple[Layout, ...]) -> str:
    """Return a table's LaTeX in the first layout that is wide enough.

    If no layout is wide enough, long texts are wrapped and the columns are split into stacked
    panels.
    """
    for layout in layouts:
        if _table_width(table, layout, None) <= layout.width:
            return _render_floats(table, layout, None)
    layout = layouts[-1]
    limits = _wrap_limits(table, layout)
    for max_columns in range(len(table.panels[0].header) - table.text_columns, 0, -1):
        parts = [
            part for panel in table.panels for part in panel.split(table.text_columns, max_columns)
        ]
        split = replace(table, panels=parts)
        if _table_width(split, layout, limits) <= layout.width:
            break
    return _render_floats(split, layout, limits)


def escape_with_breaks(text: str, widest: float = 14) -> str:
    """Escape text, and add break points to words wider than ``widest`` font sizes."""
    words = []
    for word in text.split():
        pieces = [""]
        is_wide = sum(map(_letter_width, word)) > widest
        for letter in word:
            is_full = sum(map(_letter_width, pieces[-1] + letter)) > min(widest, _WIDEST_PIECE)
            if is_wide and pieces[-1] and (is_full or pieces[-1][-1] in "_=/,"):
                pieces.append("")
            pieces[-1] += letter
        words.append(r"\allowbreak{}".join(map(latex_text, pieces)))
    return " ".join(words)


class _WrapLimits(NamedTuple):
    """The widths beyond which row names and column titles are wrapped."""

    name: float
    title: float


def _wrap_limits(table: Table, layout: Layout) -> _WrapLimits:
    return _WrapLimits(_NAMES_SHARE * layout.width / table.text_columns**0.5, _WIDEST_TITLE)


@cache
def _letter_width(letter: str) -> float:
    if (written := latex_text(letter)).startswith("(U+"):
        return sum(map(_letter_width, written))
    return next(
        (width for letters, width in _LETTER_WIDTHS.items() if letter in letters), _OTHER_LETTER
    )


def _text_width(text: str, layout: Layout, bold: bool = False) -> float:
    scale = layout.size * _STRETCH[layout.size] * (_BOLD if bold else 1)
    return scale * sum(map(_letter_width, text))


def _column_widths(table: Table, layout: Layout, limits: _WrapLimits | None) -> list[float]:
    """Estimate the width of each column. With ``limits``, names and titles are wrapped."""
    name_limit, title_limit = limits or (math.inf, math.inf)
    widths = [0.0] * len(table.panels[0].header)
    for panel in table.panels:
        for k, title in enumerate(panel.header):
            is_name = k < table.text_columns
            title_width = min(_text_width(title, layout), name_limit if is_name else title_limit)
            cell_width = max(
                (_text_width(row[k].text, layout, row[k].bold) for row in panel.rows), default=0
            )
            if is_name:  # numbers are never wrapped
                cell_width = min(cell_width, name_limit)
            widths[k] = max(widths[k], title_width, cell_width)
    for panel in table.panels:
        span_width = panel.span_width
        for k, span in enumerate(panel.spans):
            room = sum(widths[panel.lead + k * span_width :][:span_width]) + 2 * layout.gap * (
                span_width - 1
            )
            needed = min(_text_width(span, layout), max(room, title_limit))
            # If a spanning title is wider than its columns, LaTeX widens the last of them.
            last_column = panel.lead - 1 + (k + 1) * span_width
            widths[last_column] += max(0, needed - room)
    return widths


def _table_width(table: Table, layout: Layout, limits: _WrapLimits | None) -> float:
    return sum(width + 2 * layout.gap for width in _column_widths(table, layout, limits))


def _render_floats(table: Table, layout: Layout, limits: _WrapLimits | None) -> str:
    """Return one float, or several if the rows would run off the page."""
    widths = _column_widths(table, layout, limits)
    caption_lines = math.ceil(
        1.2 * _text_width(table.caption + table.footnote, layout._replace(size=9)) / layout.width
    )
    room = max(10, (layout.height - _CAPTION_LINE * caption_lines) // (layout.size + 2))

    def count_lines(texts: list[str], widths: list[float]) -> int:
        """Estimate a row's height in lines, allowing for wrapped lines being partly empty."""
        shares = [
            _text_width(text, layout) / (width + 0.01)
            for text, width in zip(texts, widths, strict=False)
        ]
        return max((math.ceil(1.4 * share) for share in shares if share > 1), default=1)

    pages: list[list[Panel]] = [[]]
    used = 0.0
    for panel in table.panels:
        header_lines = 1.0 + count_lines(panel.header, widths)
        if panel.spans:
            span_width = panel.span_width
            rooms = [
                sum(widths[k : k + span_width]) + 2 * layout.gap * (span_width - 1)
                for k in range(panel.lead, len(widths), span_width)
            ]
            header_lines += 0.5 + count_lines(panel.spans, rooms)
        heights = [count_lines([cell.text for cell in row], widths) for row in panel.rows]
        if pages[-1] and header_lines + sum(heights) <= room < used + header_lines + sum(heights):
            pages.append([])  # start a new page rather than split a panel that fits on one
            used = 0
        pages[-1].append(replace(panel, rows=[]))
        used += header_lines
        for row, lines in zip(panel.rows, heights, strict=True):
            if used + lines > room:
                if not pages[-1][-1].rows:
                    pages[-1].pop()
                pages.append([replace(panel, rows=[])])
                used = header_lines
            pages[-1][-1].rows.append(row)
            used += lines
    labels = table.labels or [f"tab:{table.name}"]
    floats = []
    for number, panels in enumerate(filter(None, pages), 1):
        caption = table.caption if number == 1 else f"{table.title}, continued."
        page_labels = labels if number == 1 else [f"{label}_{number}" for label in labels]
        if len(page_labels) > 1:
            anchors = [_SHARED_LABEL % (label, label, label) for label in page_labels]
        else:
            anchors = [rf"\label{{{page_labels[0]}}}"]
        part = replace(table, panels=panels, notes=table.notes if number == 1 else table.legend)
        floats.append(_render_float(part, caption, anchors, layout, limits))
    return "\\clearpage\n".join(floats)


def _render_float(
    table: Table, caption: str, labels: list[str], layout: Layout, limits: _WrapLimits | None
) -> str:
    """Return the LaTeX of one float, with a caption, labels, the tabular and the notes."""
    count = len(table.panels[0].header)
    widths = _column_widths(table, layout, limits)

    def format_cell(cell: Cell, width: float, alignment: str) -> str:
        is_wrapped = _text_width(cell.text, layout, cell.bold) > width + 0.01
        if is_wrapped:
            text = escape_with_breaks(cell.text, 0.9 * width / layout.size / _STRETCH[layout.size])
        else:
            text = latex_text(cell.text)
        if cell.bold:
            text = rf"\textbf{{{text}}}"
        elif cell.underlined:
            text = rf"\underline{{{text}}}"
        if not is_wrapped:
            return text
        return rf"\parbox[t]{{{math.floor(width)}pt}}{{\{alignment} {text}\strut}}"

    def format_row(cells: list[Cell]) -> str:
        sides = ["raggedright" if k < table.text_columns else "raggedleft" for k in range(count)]
        return " & ".join(map(format_cell, cells, widths, sides)) + r" \\"

    lines: list[str] = []
    for panel in table.panels:
        lines.append(r"\midrule" if lines else r"\toprule")
        if panel.spans:
            span_width, spans, rules = panel.span_width, [], []
            for start, span in zip(range(panel.lead, count, span_width), panel.spans, strict=True):
                room = sum(widths[start : start + span_width]) + 2 * layout.gap * (span_width - 1)
                text = format_cell(Cell(span), room, "centering")
                spans.append(rf"\multicolumn{{{span_width}}}{{c}}{{{text}}}")
                if span:
                    rules.append(rf"\cmidrule(lr){{{start + 1}-{start + span_width}}}")
            lines += [" & " * panel.lead + " & ".join(spans) + r" \\", " ".join(rules)]
        lines += [
            format_row(list(map(Cell, panel.header))),
            r"\midrule",
            *map(format_row, panel.rows),
        ]
    columns = "l" * table.text_columns + "r" * (count - table.text_columns)
    position = "tp" if layout.environment.endswith("*") else "htbp"
    return "\n".join(
        [
            f"% {MARK}. Needs \\usepackage{{booktabs}}.",
            rf"\begin{{{layout.environment}}}[{position}]",
            r"\centering\small\setlength{\belowcaptionskip}{4pt}",
            rf"\caption{{{escape_with_breaks(caption)}}}",
            *labels,
            rf"\fontsize{{{layout.size}}}{{{layout.size + 2}}}\selectfont"
            rf"\setlength{{\tabcolsep}}{{{layout.gap}pt}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            *([_NOTES % escape_with_breaks(table.footnote)] if table.footnote else []),
            f"\\end{{{layout.environment}}}\n",
        ]
    )
