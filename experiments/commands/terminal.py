"""ASCII fallbacks for symbols that the output encoding lacks, such as Windows' cp1252."""

import codecs
import io
import sys

_ASCII_SPELLINGS = {"−": "-", "–": "-", "κ": "kappa", "∞": "inf", "✓": "yes", "±": "+-", "×": "x"}
_ASCII_SPELLINGS |= {"μ": "mu", "₁": "1", "₂": "2", "≤": "<=", "≥": ">=", "“": '"', "”": '"'}


def install_ascii_fallback() -> None:
    """Make stdout and stderr spell out unencodable symbols, and escape other such characters."""
    codecs.register_error("rcur", _replace_with_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rcur")


def _replace_with_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(
        _ASCII_SPELLINGS.get(letter, ascii(letter)[1:-1]) for letter in letters
    ), error.end
