"""A table in LaTeX, laid out so that it fits its page. It needs only the package booktabs.

LaTeX cannot be asked how wide a text is, so we add up the widths of its letters in Computer
Modern, which is wider than the Times of most journals. Lengths are in points.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from .escape import latex_text
from .table import MARK, Cell, Panel, Table


class Place(NamedTuple):
    """Where a table may stand, and in which type."""

    environment: str
    width: float
    height: float
    size: int
    gap: float  # on each side of a column


# A column of 3.25 inches has 235 points, and that of LaTeX's own two-column article 229.
IN_A_PAPER = (
    Place("table", 227, 500, 9, 4),
    Place("table", 227, 500, 8, 2.5),
    Place("table*", 465, 500, 9, 5),
    Place("table*", 465, 500, 8, 3),
)
ON_A_PAGE = (
    Place("table", 525, 670, 9, 6),
    Place("table", 525, 670, 7, 3),
    Place("table", 525, 670, 7, 1.6),
)

# In units of the type's size. Small type is drawn wider, and bold wider still.
_LETTERS = {"il.,:;'![]| ": 0.3, "fjrst()-I": 0.4, "0123456789aceghovxyz/–†‡§?*$_{}": 0.52}
_LETTERS |= {"bdknpquJS": 0.56, "m%#@HKNOQ": 0.84, "MW∞—": 1.03}
_OTHER_LETTER = 0.78
_STRETCH = {9: 1.04, 8: 1.08, 7: 1.16}
_BOLD = 1.16
_NAMES_SHARE = 0.38  # of the width, beyond which the rows' names are wrapped
_WIDEST_TITLE = 80  # of a column, beyond which it is wrapped
_WIDEST_PIECE = 6  # of a word that is broken, in units of the type
_CAPTION_LINE = 12
_NOTES = r"\par\smallskip{\footnotesize\raggedright %s\par}"
# Several tables of one document may have this label, and the first gets it.
_SHARED_LABEL = (
    r"\ifcsname rcur:%s\endcsname\else\expandafter\gdef\csname rcur:%s\endcsname{}\label{%s}\fi"
)


def latex(table: Table, places: tuple[Place, ...]) -> str:
    """Return a table as the narrowest float that holds it, or else wrapped and split."""
    for place in places:
        if _width(table, place, None) <= place.width:
            return _floats(table, place, None)
    place = places[-1]
    limits = _limits(table, place)
    for most in range(len(table.panels[0].header) - table.text_columns, 0, -1):
        parts = [part for panel in table.panels for part in panel.split(table.text_columns, most)]
        split = replace(table, panels=parts)
        if _width(split, place, limits) <= place.width:
            break
    return _floats(split, place, limits)


def escape_with_breaks(text: str, widest: float = 14) -> str:
    """Escape text, and let a word break if it is wider than the limit, in units of the type."""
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


class _Limits(NamedTuple):
    """The widths beyond which a row's name, and a column's title, are wrapped."""

    name: float
    title: float


def _limits(table: Table, place: Place) -> _Limits:
    return _Limits(_NAMES_SHARE * place.width / table.text_columns**0.5, _WIDEST_TITLE)


@cache
def _letter_width(letter: str) -> float:
    if (written := latex_text(letter)).startswith("(U+"):
        return sum(map(_letter_width, written))
    return next((width for letters, width in _LETTERS.items() if letter in letters), _OTHER_LETTER)


def _text_width(text: str, place: Place, bold: bool = False) -> float:
    scale = place.size * _STRETCH[place.size] * (_BOLD if bold else 1)
    return scale * sum(map(_letter_width, text))


def _column_widths(table: Table, place: Place, limits: _Limits | None) -> list[float]:
    name_limit, title_limit = limits or (math.inf, math.inf)
    widths = [0.0] * len(table.panels[0].header)
    for panel in table.panels:
        for k, title in enumerate(panel.header):
            is_name = k < table.text_columns
            of_title = min(_text_width(title, place), name_limit if is_name else title_limit)
            of_cells = max(
                (_text_width(r[k].text, place, r[k].bold) for r in panel.rows), default=0
            )
            widths[k] = max(widths[k], of_title, min(of_cells, name_limit) if is_name else of_cells)
    for panel in table.panels:
        unit = panel.span_width
        for k, span in enumerate(panel.spans):
            room = sum(widths[panel.lead + k * unit :][:unit]) + 2 * place.gap * (unit - 1)
            needed = min(_text_width(span, place), max(room, title_limit))
            widths[panel.lead - 1 + (k + 1) * unit] += max(
                0, needed - room
            )  # LaTeX widens the last column
    return widths


def _width(table: Table, place: Place, limits: _Limits | None) -> float:
    return sum(width + 2 * place.gap for width in _column_widths(table, place, limits))


def _floats(table: Table, place: Place, limits: _Limits | None) -> str:
    """Return one float, or several if the rows would run off the page."""
    widths = _column_widths(table, place, limits)
    caption_lines = math.ceil(
        1.2 * _text_width(table.caption + table.footnote, place._replace(size=9)) / place.width
    )
    room = max(10, (place.height - _CAPTION_LINE * caption_lines) // (place.size + 2))

    def lines_of(texts: list[str], widths: list[float]) -> int:
        """Estimate the number of wrapped lines, which are never quite full."""
        shares = [
            _text_width(text, place) / (width + 0.01)
            for text, width in zip(texts, widths, strict=False)
        ]
        return max((math.ceil(1.4 * share) for share in shares if share > 1), default=1)

    pages: list[list[Panel]] = [[]]
    used = 0.0
    for panel in table.panels:
        head = 1.0 + lines_of(panel.header, widths)
        if panel.spans:
            unit = panel.span_width
            rooms = [
                sum(widths[k : k + unit]) + 2 * place.gap * (unit - 1)
                for k in range(panel.lead, len(widths), unit)
            ]
            head += 0.5 + lines_of(panel.spans, rooms)
        heights = [lines_of([cell.text for cell in row], widths) for row in panel.rows]
        if pages[-1] and head + sum(heights) <= room < used + head + sum(heights):
            pages.append([])  # rather than part a panel that a page can hold
            used = 0
        pages[-1].append(replace(panel, rows=[]))
        used += head
        for row, lines in zip(panel.rows, heights, strict=True):
            if used + lines > room:
                if not pages[-1][-1].rows:
                    pages[-1].pop()
                pages.append([replace(panel, rows=[])])
                used = head
            pages[-1][-1].rows.append(row)
            used += lines
    labels = table.labels or [f"tab:{table.name}"]
    floats = []
    for number, panels in enumerate(filter(None, pages), 1):
        caption = table.caption if number == 1 else f"{table.title}, continued."
        own = [label + f"_{number}" * (number > 1) for label in labels]
        anchors = [
            _SHARED_LABEL % ((label,) * 3) if own[1:] else rf"\label{{{label}}}" for label in own
        ]
        part = replace(table, panels=panels, notes=table.notes if number == 1 else table.legend)
        floats.append(_float(part, caption, anchors, place, limits))
    return "\\clearpage\n".join(floats)


def _float(
    table: Table, caption: str, labels: list[str], place: Place, limits: _Limits | None
) -> str:
    count = len(table.panels[0].header)
    widths = _column_widths(table, place, limits)

    def cell_text(cell: Cell, width: float, alignment: str) -> str:
        is_wrapped = _text_width(cell.text, place, cell.bold) > width + 0.01
        text = (
            escape_with_breaks(cell.text, 0.9 * width / place.size / _STRETCH[place.size])
            if is_wrapped
            else latex_text(cell.text)
        )
        if cell.bold:
            text = rf"\textbf{{{text}}}"
        elif cell.underlined:
            text = rf"\underline{{{text}}}"
        if not is_wrapped:
            return text
        return rf"\parbox[t]{{{math.floor(width)}pt}}{{\{alignment} {text}\strut}}"

    def line(cells: list[Cell]) -> str:
        sides = ["raggedright" if k < table.text_columns else "raggedleft" for k in range(count)]
        return " & ".join(map(cell_text, cells, widths, sides)) + r" \\"

    lines: list[str] = []
    for panel in table.panels:
        lines.append(r"\midrule" if lines else r"\toprule")
        if panel.spans:
            unit, spans, rules = panel.span_width, [], []
            for start, span in zip(range(panel.lead, count, unit), panel.spans, strict=True):
                room = sum(widths[start : start + unit]) + 2 * place.gap * (unit - 1)
                text = cell_text(Cell(span), room, "centering")
                spans.append(rf"\multicolumn{{{unit}}}{{c}}{{{text}}}")
                rules += [rf"\cmidrule(lr){{{start + 1}-{start + unit}}}"] if span else []
            lines += [" & " * panel.lead + " & ".join(spans) + r" \\", " ".join(rules)]
        lines += [line(list(map(Cell, panel.header))), r"\midrule", *map(line, panel.rows)]
    columns = "l" * table.text_columns + "r" * (count - table.text_columns)
    position = "tp" if place.environment.endswith("*") else "htbp"
    return "\n".join(
        [
            f"% {MARK}. Needs \\usepackage{{booktabs}}.",
            rf"\begin{{{place.environment}}}[{position}]",
            r"\centering\small\setlength{\belowcaptionskip}{4pt}",
            rf"\caption{{{escape_with_breaks(caption)}}}",
            *labels,
            rf"\fontsize{{{place.size}}}{{{place.size + 2}}}\selectfont"
            rf"\setlength{{\tabcolsep}}{{{place.gap}pt}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *lines,
            r"\bottomrule",
            r"\end{tabular}",
            *([_NOTES % escape_with_breaks(table.footnote)] if table.footnote else []),
            f"\\end{{{place.environment}}}\n",
        ]
    )
