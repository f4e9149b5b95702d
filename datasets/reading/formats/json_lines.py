"""JSON Lines, or one JSON array: an object, or a list of numbers, for each point."""

import json
import re
from typing import Any

from ...problem import DataError
from ..files import File
from ..ledger import Ledger
from .base import MAX_NESTING, Contents, ReadOptions, Table
from .delimited.text import check_text_size, decode, split_lines
from .values import columns_of, leaf_cells

SUFFIXES = (".jsonl", ".ndjson", ".json")
# An object, or an array of objects or of arrays, or a line that is a whole array of numbers.
_START = re.compile(r'\s*(\{\s*"|\[\s*[{\[]|\[[-+\d.,eE\s]*\]\s*\n\s*\[)')


def claims(content: bytes) -> bool:
    """Whether the content is of this format, in any encoding."""
    head = content[: 2**22].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    text = head.decode("latin-1").replace("\r", "\n")
    text = re.sub(r"\A(\s*(#|//|```).*\n)+", "", text)  # then such a line is named as no JSON
    is_binary = b"\0\0\0\0" in content[:16]  # as the header of safetensors is
    is_printed = re.match(r"[\s\[]+[-+\d.eE]+\s+[-+\d.]", text)  # by NumPy, without commas
    return bool(_START.match(text)) and not is_binary and not is_printed


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """A table with a column for each key. Those of inner objects get dotted names."""
    check_text_size(file, content)
    unit, values = _values(file, decode(file, content, how.encoding))
    numbers = list(values)

    def where(row: int) -> str:
        return f"{file}, {unit} {numbers[row]}"

    leaves = leaf_cells(list(values.values()), where)
    if not leaves:
        raise DataError(f"{file} has no values")
    columns = []
    for position, (title, cells) in enumerate(leaves.items()):
        columns += columns_of(position, title, cells, where)
    return Contents({"table": Table(columns, numbers.__getitem__ if unit == "line" else None)})


def _values(file: File, text: str) -> tuple[str, dict[int, Any]]:
    """What the file's points are, "line" or "item", and each one's value under its number."""
    lines = split_lines(text)
    filled = {number: line for number, line in enumerate(lines, 1) if line.strip()}
    first = next(iter(filled.values())).strip()
    if len(filled) == 1 or (first.startswith(("[", "{")) and not first.endswith(("]", "}"))):
        return "item", _of_document(file, _parsed(str(file), text))
    ledger, blank = Ledger(file, "lines", len(lines)), len(lines) - len(filled)
    ledger.leave_out(blank, "Skipping %d blank lines.", blank, expected=True)
    values = {k: _parsed(f"{file}, line {k}", line) for k, line in filled.items()}
    ledger.close(len(values))
    return "line", values


def _of_document(file: File, document: Any) -> dict[int, Any]:
    if not isinstance(document, list) or not document:
        raise DataError(
            f"{file} is one JSON object, which is not read; save an array or a line with an "
            "object for each point"
        )
    return dict(enumerate(document, 1))


def _parsed(where: str, text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError as error:
        raise DataError(
            f"{where} is nested too deeply; the limit is {MAX_NESTING} levels"
        ) from error
    except ValueError as error:
        raise DataError(f"{where} is not valid JSON: {error}") from error
