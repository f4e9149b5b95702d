"""Plain spellings of the symbols that an output's encoding lacks, as Windows' cp1252 does."""

import codecs
import io
import sys

_PLAIN = {"−": "-", "–": "-", "κ": "kappa", "∞": "inf", "✓": "yes", "±": "+-", "×": "x"}
_PLAIN |= {"μ": "mu", "₁": "1", "₂": "2", "≤": "<=", "≥": ">=", "“": '"', "”": '"'}


def install_ascii_fallback() -> None:
    """Let the output and the messages spell such symbols out. Other letters become their codes."""
    codecs.register_error("rcur", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rcur")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_PLAIN.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end
