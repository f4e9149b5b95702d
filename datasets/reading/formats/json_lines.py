"""JSON Lines, or a JSON array, with an object or a list of numbers for each point."""

import json
import re
from typing import Any

from ...problem import DataError
from ..files import File
from ..ledger import Ledger
from .base import MAX_NESTING, Contents, ReadOptions, Table
from .delimited.text import check_text_size, decode, split_lines
from .values import columns_from_values, leaf_cells

SUFFIXES = (".jsonl", ".ndjson", ".json")
# An object, or an array of objects or of arrays, or a line that is a whole array of numbers.
_START = re.compile(r'\s*(\{\s*"|\[\s*[{\[]|\[[-+\d.,eE\s]*\]\s*\n\s*\[)')


def claims(content: bytes) -> bool:
    """Return whether the content starts like JSON, in UTF-8, UTF-16 or UTF-32."""
    head = content[: 2**22].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    text = head.decode("latin-1").replace("\r", "\n")
    # Claim JSON below a comment too, so that the error names the comment's line.
    text = re.sub(r"\A(\s*(#|//|```).*\n)+", "", text)
    is_binary = b"\0\0\0\0" in content[:16]  # such as the header of safetensors
    is_printed = re.match(r"[\s\[]+[-+\d.eE]+\s+[-+\d.]", text)  # by NumPy, without commas
    return bool(_START.match(text)) and not is_binary and not is_printed


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read a table with a column for each key. Nested keys get dotted names."""
    check_text_size(file, content)
    unit, values = _parse_records(file, decode(file, content, how.encoding))
    numbers = list(values)

    def where(row: int) -> str:
        return f"{file}, {unit} {numbers[row]}"

    leaves = leaf_cells(list(values.values()), where)
    if not leaves:
        raise DataError(f"{file} has no values")
    columns = []
    for position, (title, cells) in enumerate(leaves.items()):
        columns += columns_from_values(position, title, cells, where)
    return Contents({"table": Table(columns, numbers.__getitem__ if unit == "line" else None)})


def _parse_records(file: File, text: str) -> tuple[str, dict[int, Any]]:
    """Return the unit that messages count in, "line" or "item", and the records by number."""
    lines = split_lines(text)
    filled = {number: line for number, line in enumerate(lines, 1) if line.strip()}
    first = next(iter(filled.values())).strip()
    if len(filled) == 1 or (first.startswith(("[", "{")) and not first.endswith(("]", "}"))):
        return "item", _number_items(file, _parse_json(str(file), text))
    ledger, blank = Ledger(file, "lines", len(lines)), len(lines) - len(filled)
    ledger.leave_out(blank, "Skipping %d blank lines.", blank, expected=True)
    values = {k: _parse_json(f"{file}, line {k}", line) for k, line in filled.items()}
    ledger.close(len(values))
    return "line", values


def _number_items(file: File, document: Any) -> dict[int, Any]:
    """Number the items of a JSON array from 1. Raises for any other document."""
    if not isinstance(document, list) or not document:
        raise DataError(
            f"{file} is one JSON object, which is not read; save an array or a line with an "
            "object for each point"
        )
    return dict(enumerate(document, 1))


def _parse_json(where: str, text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError as error:
        raise DataError(
            f"{where} is nested too deeply; the limit is {MAX_NESTING} levels"
        ) from error
    except ValueError as error:
        raise DataError(f"{where} is not valid JSON: {error}") from error
