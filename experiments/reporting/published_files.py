"""Reads a file of published numbers, for ``quoted=`` and ``published=``."""

import math
import os
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ...datasets.problem import DataError
from ...datasets.reading.files import on_disk
from ...datasets.reading.formats import spreadsheet
from ...datasets.reading.formats.delimited.numbers import MISSING, to_numbers
from ...datasets.reading.formats.delimited.text import Row, decode, find_delimiter, read_rows
from ..analysis.measures import MEASURES, Measure, registered_measure
from ..analysis.published import Quote
from ..analysis.titles import loose_key

_REQUIRED = ("method", "dataset", "measure", "value")
_OPTIONAL = ("source", "std", "runs")
_SYNONYMS = {"metric": "measure", "sd": "std", "stdev": "std", "trials": "runs"}
_NO_VALUE = MISSING | {"–", "—", "−", "oom"}
_PLUS_MINUS = re.compile(r"±|\+/?[-−]|\\pm")
_MAX_BYTES = 16 * 2**20


class _Number(NamedTuple):
    value: float
    unit: float  # of the last printed digit
    is_percent: bool


def read_quotes(
    path: str | os.PathLike[str], measures: Sequence[Measure] = (), needs_source: bool = True
) -> list[Quote]:
    """Return the values in a text table or workbook. A value of ambiguous scale is refused.

    ``measures`` may hold the user's own measures, which the file can then name.
    """
    titles, rows = _read_table(Path(path))
    if needs_source and "source" not in titles:
        raise ValueError(f"{path} lacks the column source, which a quoted row must cite")
    quotes: dict[tuple[str, ...], Quote] = {}
    spellings: dict[str, str] = {}  # the first spelling of each name
    for row in rows:
        try:
            quote = _parse_row(titles, row.cells, measures, needs_source)
            if quote is None:
                continue
            method = spellings.setdefault(f"method {loose_key(quote.method)}", quote.method)
            source = spellings.setdefault(f"source {loose_key(quote.source)}", quote.source)
            quote = quote._replace(method=method, source=source)
            key = method, source, loose_key(quote.dataset), quote.measure.title
            if quotes.setdefault(key, quote).value != quote.value:
                raise ValueError("an earlier row has another value for the same cell")
        except ValueError as error:
            raise ValueError(f"{path}, row {row.line}: {error}") from error
    if not quotes:
        raise ValueError(f"{path} has no value below its header")
    return list(quotes.values())


def _read_table(path: Path) -> tuple[list[str], list[Row]]:
    """Return the column titles, and the rows below the header."""
    if not path.is_file():
        raise ValueError(f"there is no file {path} of published numbers")
    if path.stat().st_size > _MAX_BYTES:
        raise ValueError(f"{path} is too large for a table of published numbers (16 MiB)")
    file = on_disk(path)
    content = file.read()
    if spreadsheet.claims(content):
        layouts = list(spreadsheet.text_rows(file, content).values())
    else:
        layouts = _split_by_each_delimiter(path, decode(path, content, None))
    tables = []
    nearest: list[str] = []  # the required titles in the row that is closest to a header
    for rows in layouts:
        for index, row in enumerate(rows):
            titles = list(map(_column_title, row.cells))
            present = [title for title in _REQUIRED if title in titles]
            nearest = max(nearest, present, key=len)
            if len(present) == len(_REQUIRED):
                tables.append((titles, rows[index + 1 :]))
                break
    if not tables:
        lacking = next(title for title in _REQUIRED if title not in nearest)
        raise ValueError(
            f"{path} lacks the column {lacking}; it needs {', '.join(_REQUIRED)}, with a row for "
            f"each number, and may have {', '.join(_OPTIONAL)}"
        )
    if len(tables) > 1:
        raise ValueError(f"{path} has published numbers on several sheets; put them on one")
    titles, rows = tables[0]
    if duplicates := [title for title in (*_REQUIRED, *_OPTIONAL) if titles.count(title) > 1]:
        raise ValueError(f"{path} has the column {duplicates[0]} twice")
    return titles, rows


def _split_by_each_delimiter(path: Path, text: str) -> list[list[Row]]:
    """Split the text by each plausible delimiter. The header later identifies the right one."""
    likeliest, text = find_delimiter(text)
    layouts = []
    for delimiter in dict.fromkeys([likeliest, ",", ";", "\t", "|"]):
        try:
            layouts.append(read_rows(path, text, delimiter)[0])
        except DataError:
            if delimiter == likeliest:
                raise
    return layouts


def _column_title(cell: str) -> str:
    title = loose_key(cell).replace(" ", "").replace("_", "")
    return _SYNONYMS.get(title, title)


def _parse_row(
    titles: list[str], cells: list[str], measures: Sequence[Measure], needs_source: bool
) -> Quote | None:
    """Return a row's number, or None for a note, a repeated header, or a value such as n/a."""
    cells = [" ".join(cell.split()) for cell in cells]
    if list(map(_column_title, cells)) == titles:
        return None
    if any(cells[len(titles) :]):
        raise ValueError(
            f"the row has {len(cells)} cells, and the header has {len(titles)}; put quotes around "
            "a cell that holds a comma"
        )
    row = dict.fromkeys((*_REQUIRED, *_OPTIONAL), "") | dict(zip(titles, cells, strict=False))
    if row["value"].lower() in _NO_VALUE:
        return None
    required = (*_REQUIRED, "source") if needs_source else _REQUIRED
    if empty := [key for key in required if not row[key]]:
        raise ValueError(f"the {empty[0]} is empty")
    measure = _find_measure(row["measure"], measures)
    value, std, unit = _parse_value(row, measure)
    runs = None
    if row["runs"].lower() not in _NO_VALUE:
        if not re.fullmatch(r"0*[1-9]\d*([.,]0+)?", row["runs"]):
            raise ValueError(f"runs must be a whole number of at least 1, not {row['runs']!r}")
        runs = int(re.split("[.,]", row["runs"])[0])
    return Quote(row["method"], row["dataset"], measure, value, row["source"], std, runs, unit)


def _find_measure(text: str, measures: Sequence[Measure]) -> Measure:
    """Return the measure with this name or title. A file never names code to import."""

    def key(name: str) -> str:
        return "_".join(re.findall(r"[^\W_]+", loose_key(name)))

    # A user's function takes precedence over a registered measure of the same name.
    for measure in (*sorted(measures, key=lambda one: not one.is_users), *MEASURES.values()):
        if key(text) in (key(measure.name), key(measure.title)):
            return measure
    if aliased := registered_measure(key(text)):
        return aliased
    raise ValueError(
        f"{text!r} is not a measure; choose from {', '.join(MEASURES)}, or give your own in "
        "measures="
    )


def _parse_value(row: dict[str, str], measure: Measure) -> tuple[float, float, float]:
    """Return the mean, its standard deviation and its last digit's unit, on the measure's scale."""
    text = row["value"]
    mean_text, *spreads = _PLUS_MINUS.split(text, maxsplit=1)
    mean = _parse_number(mean_text, measure)
    is_percent = "%" in text or "％" in text or "%" in row["measure"]
    factor = 1.0
    if is_percent:
        if measure.scale is None:
            raise ValueError(
                f"{measure.title} has no known scale, so {text} % cannot be converted; write the "
                "value as the measure gives it, or state the scale with a Measure"
            )
        factor = measure.scale / 100
    elif measure.column == "acc_pct" and mean.value <= 1:
        raise ValueError(f"ACC is in percent; write {100 * mean.value:g}, or {text}% if meant")
    if abs(mean.value * factor) > (measure.scale or math.inf):
        raise ValueError(f"{measure.title} cannot be {text}; write a percentage with its % sign")
    stds = [_parse_number(spread, measure).value * factor for spread in spreads]
    if row["std"].lower() not in _NO_VALUE:
        std = _parse_number(row["std"].lstrip("±"), measure)
        std_factor = measure.scale / 100 if std.is_percent and measure.scale else factor
        stds.append(std.value * std_factor)
    if stds and not math.isclose(stds[0], stds[-1]):
        raise ValueError(f"{text} and the column std give different standard deviations")
    if stds and stds[0] < 0:
        raise ValueError("a standard deviation cannot be negative")
    return mean.value * factor, stds[0] if stds else math.nan, mean.unit * factor


def _parse_number(text: str, measure: Measure) -> _Number:
    # Dollar signs and asterisks come with numbers that are copied from LaTeX or Markdown.
    digits = unicodedata.normalize("NFKC", text).strip(" $*%\\")
    if measure.scale is None and re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise ValueError(f"the comma in {digits} may be a decimal mark or separate thousands")
    mark = "," if digits.rfind(",") > digits.rfind(".") else "."
    value = float(to_numbers([digits], mark)[0])
    if not math.isfinite(value):
        raise ValueError(f"{text.strip()!r} is not a number; write n/a where there is none")
    decimals = re.search(rf"([{mark}]\d*)?([eE][+-]?\d+)?$", digits)
    assert decimals is not None
    exponent = Decimal("0" + decimals[0].replace(",", ".")).as_tuple().exponent
    return _Number(value, 10.0 ** int(exponent), "%" in text)
