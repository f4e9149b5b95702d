"""Weka's ARFF format, dense or sparse."""

import re
from collections.abc import Iterator

from ...problem import DataError
from ..files import File
from ..ledger import Ledger
from .base import Column, Contents, ReadOptions, Table, check_cells
from .delimited.numbers import looks_numeric, to_numbers
from .delimited.text import check_text_size, decode, split_lines
from .delimited.titles import LABEL_WORDS

SUFFIXES = (".arff",)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)")
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}%]+")
_MISSING = frozenset("?")  # only "?": NA may be a class
_NUMERIC = ("numeric", "real", "integer")


def claims(content: bytes) -> bool:
    """Return whether the first line that is not a comment is an ARFF declaration."""
    head = content[: 2**18].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    lines = (line.strip() for line in head.splitlines())
    first = next((line for line in lines if line and not line.startswith(b"%")), b"")
    return first.lower().startswith((b"@relation", b"@attribute"))


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read the rows as a table.

    The class is the attribute that is named like labels, or else the last one if it is nominal.
    """
    check_text_size(file, content)
    every_line = split_lines(decode(file, content, how.encoding))
    lines = (
        (number, line.strip())
        for number, line in enumerate(every_line, 1)
        if line.strip() and not line.lstrip().startswith("%")
    )
    kinds = _read_header(file, lines)
    body = list(lines)
    if not body:
        raise DataError(f"{file} has no rows")
    check_cells(file, len(body), len(kinds), 2)
    # A sparse row omits zeros, and the first value of a nominal attribute.
    blank = [_tokenise(kind)[1] if kind.startswith("{") else "0" for _, kind in kinds]
    rows = [_parse_row(f"{file}, line {number}", line, blank) for number, line in body]
    ledger, above = Ledger(file, "lines", len(every_line)), body[0][0] - 1
    notes = sum(line.strip()[:1] in ("", "%") for line in every_line[above:])
    ledger.leave_out(above, "Lines 1 to %d are the header.", above, expected=True)
    ledger.leave_out(notes, "Skipping %d lines that are blank or comments.", notes, expected=True)
    ledger.close(len(rows))
    is_named = any(len(title) > 1 and LABEL_WORDS.fullmatch(title) for title, _ in kinds)
    columns = []
    for position, cells in enumerate(zip(*rows, strict=True)):
        title, kind = kinds[position]
        nominal = kind.startswith("{")
        coded = nominal and all(map(looks_numeric, _tokenise(kind)[1:-1]))
        numeric = coded or kind.lower().startswith(_NUMERIC)
        values = to_numbers(cells, ".") if numeric else None
        is_class = nominal and position == len(kinds) - 1 and not is_named
        columns.append(Column(position, title, values, cells, is_class, missing_marks=_MISSING))
    return Contents({"table": Table(columns, lambda row: body[row][0])})


def _read_header(file: File, lines: Iterator[tuple[int, str]]) -> list[tuple[str, str]]:
    """Consume the lines up to @data, and return each attribute's name and type."""
    kinds: list[tuple[str, str]] = []
    for number, line in lines:
        if line.lower().startswith("@data") and kinds:
            return kinds
        found = _ATTRIBUTE.match(line)
        if found and not found[2].lower().startswith("relational"):
            kinds.append((_unquote(found[1]), found[2]))
        elif not line.lower().startswith(("@relation", "@inputs", "@output")):
            raise DataError(f"{file}, line {number}: {line[:40]!r} is not a plain attribute")
    raise DataError(f"{file} has no @data line")


def _unquote(token: str) -> str:
    quoted = len(token) > 1 and token[0] == token[-1] and token[0] in "'\""
    return re.sub(r"\\(.)", r"\1", token[1:-1]) if quoted else token


def _tokenise(line: str) -> list[str]:
    return [_unquote(token) for token in _TOKEN.findall(line) if not token.startswith("%")]


def _parse_row(where: str, line: str, blank: list[str]) -> list[str]:
    """Return the cells of a dense or sparse row. ``blank`` holds a sparse row's defaults."""
    tokens = _tokenise(line)
    if tokens[-3::2] == ["{", "}"] and len(tokens) > 3:  # the row's weight
        tokens = tokens[:-3]
    if not line.startswith("{"):
        if len(tokens) != len(blank):
            raise DataError(f"{where}: {len(tokens)} values, for {len(blank)} attributes")
        return tokens
    row, pairs = blank.copy(), tokens[1:-1]
    places = [int(k) if k.isdecimal() else len(row) for k in pairs[::2]]
    if tokens[-1] != "}" or len(pairs) % 2 or max(places, default=0) >= len(row):
        raise DataError(f"{where}: a sparse row must list pairs of an index and a value")
    for place, cell in zip(places, pairs[1::2], strict=True):
        row[place] = cell
    return row
