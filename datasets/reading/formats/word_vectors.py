"""Word vectors in word2vec's and GloVe's text formats: a word and its numbers on each line.

Nothing is quoted, and a word may be anything, such as a quotation mark, "nan" or "total".
"""

import re

import numpy as np

from ...problem import DataError
from ..files import File
from ..ledger import Ledger
from .base import Column, Contents, ReadOptions, Table, check_cells
from .delimited.reader import read_text
from .delimited.text import check_text_size, decode, split_lines

SUFFIXES = (".vec",)
_COUNTS = re.compile(rb"(?:\xef\xbb\xbf)?(\d+) (\d+) *\r?\n")  # word2vec's first line
_FEWEST_DIMENSIONS = 10  # without that first line, a narrower file is a text table
_SAMPLE_LINES = 20


def claims(content: bytes) -> bool:
    """Return whether the content has word2vec's header, or lines of a word and many decimals."""
    counts = _COUNTS.match(content[:50])
    start = counts.end() if counts else 0
    head = content[start : start + 2**20]
    if counts and not _is_text(head[:2000]):
        return True
    lines = [line.rstrip().split(b" ") for line in head.splitlines()[:_SAMPLE_LINES]]
    if len(lines) < 2 or not all(map(_is_number, lines[0][1:])):
        return False
    if counts:
        return len(lines[0]) == int(counts[2]) + 1 > 2
    words = sum(not _is_number(line[0]) and line[0] != b"" for line in lines)
    has_decimals = all(b"." in cell or b"e" in cell for cell in (lines[0][1:2] + lines[0][-1:]))
    return len(lines[0]) > _FEWEST_DIMENSIONS and 2 * words > len(lines) and has_decimals


def _is_number(cell: bytes) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True


def _is_text(content: bytes) -> bool:
    return not re.search(rb"[\x00-\x08\x0e-\x19]", content)


def read(file: File, content: bytes, how: ReadOptions) -> Contents:
    """Read a table whose first column holds the words."""
    counts = _COUNTS.match(content[:50])
    if counts and not _is_text(content[: 2**16]):
        raise DataError(
            f"{file} is in word2vec's binary format, which is not read; save it as text"
        )
    if counts:
        check_cells(file, int(counts[1]), int(counts[2]))
    elif how.header or how.decimal == ",":
        return read_text(file, content, how)
    check_text_size(file, content)
    lines = split_lines(decode(file, content, how.encoding))
    filled = {number: line.rstrip(" ") for number, line in enumerate(lines, 1) if line.strip(" ")}
    blank = len(lines) - len(filled)
    if counts:
        del filled[1]
    width = int(counts[2]) if counts else next(iter(filled.values())).count(" ")
    check_cells(file, len(filled), width)
    words, X = [], np.empty((len(filled), width))
    for row, (number, line) in enumerate(filled.items()):
        word, *cells = line.rsplit(" ", width)  # a few of GloVe's words hold a space
        try:
            X[row] = np.array(cells, float).reshape(width)
            if " " in word and _is_number(word.rpartition(" ")[2].encode()):
                raise ValueError("too many numbers")
        except ValueError as error:
            if not counts:  # it is an ordinary text table, with notes or gaps
                return read_text(file, content, how)
            raise DataError(f"{file}, line {number} is not a word and {width} numbers") from error
        words.append(word)
    if counts and len(words) != int(counts[1]):
        raise DataError(
            f"{file} is cut off: it declares {int(counts[1]):,} words, and has {len(words):,}"
        )
    ledger = Ledger(file, "lines", len(lines))
    ledger.leave_out(int(bool(counts)), "Line 1 is word2vec's header.", expected=True)
    ledger.leave_out(blank, "Skipping %d blank lines.", blank, expected=True)
    ledger.close(len(words))
    columns = [Column(0, None, None, words), *(Column(k, None, x) for k, x in enumerate(X.T, 1))]
    return Contents({"table": Table(columns, list(filled).__getitem__)})
