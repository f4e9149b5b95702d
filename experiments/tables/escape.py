"""Escape plain text for LaTeX, Markdown, CSV and file names."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
# These Greek letters look like Latin letters, and have no LaTeX command.
_LIKE_LATIN = "Alpha Beta Epsilon Zeta Eta Iota Kappa Mu Nu Omicron Rho Tau Chi omicron"
_SYMBOLS = {"∞": "infty", "×": "times", "±": "pm", "≤": "leq", "≥": "geq", "≈": "approx"}
_SYMBOLS |= {"·": "cdot", "→": "to", "ℓ": "ell", "ς": "varsigma", "∗": "ast", "√": "surd"}


def _greek_letter(name: str) -> str:
    case = "capital" if name[0].isupper() else "small"
    return unicodedata.lookup(f"greek {case} letter {name.lower().replace('lambda', 'lamda')}")


_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    **{_greek_letter(name): rf"$\{name}$" for name in _GREEK.split()},
    **{
        _greek_letter(name): letter
        for name, letter in zip(_LIKE_LATIN.split(), "ABEZHIKMNOPTXo", strict=True)
    },
    **{symbol: rf"$\{name}$" for symbol, name in _SYMBOLS.items()},
    **{letter: letter for letter in "ßøØæÆœŒłŁåÅ"},
    # The text forms of these marks come from a font that many installations have as bitmaps.
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\mathsection$",
    "✓": r"\ifdefined\checkmark$\checkmark$\else$\surd$\fi{}",
    "°": r"$^\circ$",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308\u030c\u0327")


def latex_text(text: str) -> str:
    """Escape text for pdflatex. A character that the default fonts lack becomes "(U+XXXX)"."""
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", text)))


@cache
def _latex_letter(letter: str) -> str:
    if letter in _LATEX:
        return _LATEX[letter]
    form = unicodedata.decomposition(letter).partition(" ")[0]
    if form.startswith("<"):  # a superscript, a subscript, or another compatibility form
        text = latex_text(unicodedata.normalize("NFKC", letter))
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}.get(form)
        return f"{command}{{{text}}}" if command else text
    base, *accents = list(unicodedata.normalize("NFD", letter))
    # LaTeX defines the accented letters up to ž, but only some of the later ones.
    if " " <= base <= "~" and set(accents) <= _ACCENTS and letter <= "ž":
        return letter
    return " " if letter.isspace() else f"(U+{ord(letter):04X})"


class Verbatim:
    """Protects a user's LaTeX fragments from being escaped by ``latex_text``.

    Before layout, each fragment is replaced by a placeholder from Unicode's private use area, of
    about the fragment's printed width. After escaping, the fragments are put back.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        self._texts = sorted({t for t in texts if latex_text(t) != t}, key=len, reverse=True)

    def hidden(self, text: str) -> str:
        """Return the text with each protected fragment replaced by a placeholder."""
        for number, fragment in enumerate(self._texts, 1):
            printed_length = len(re.sub(r"\\[A-Za-z]+", "x", fragment).strip("${}_^"))
            # An escaped placeholder, "(U+F0001)", is about ten characters wide. U+F0000 is padding.
            text = text.replace(
                fragment, chr(0xF0000 + number) + chr(0xF0000) * (printed_length // 10)
            )
        return text

    def restored(self, latex: str) -> str:
        """Return the LaTeX with each escaped placeholder replaced by the original fragment."""
        texts = ["", *self._texts]
        return re.sub(r"\(U\+F(0[0-9A-F]{3})\)", lambda found: texts[int(found[1], 16)], latex)


def markdown_text(text: str) -> str:
    """Escape text for a cell of a Markdown table."""
    return re.sub(r"([\\`*_<>|\[\]&$])", r"\\\1", text).replace("\n", " ")


def csv_text(text: str) -> str:
    """Put an apostrophe in front of text that a spreadsheet would run as a formula."""
    formula = text.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{text}" if formula and not re.fullmatch(r"[+-][\d.]+", text) else text


def plain_name(text: str) -> str:
    """Reduce text to a part of a file name or a label. Different texts may collide."""
    letters = unicodedata.normalize("NFKD", text).lower()
    return re.sub(r"[^a-z0-9]+", "_", letters).strip("_")[:60]


def slug(text: str) -> str:
    """Reduce text to a part of a file name, with a hash suffix that prevents collisions."""
    plain = re.sub(r"[^a-z0-9]+", "_", text.lower()).strip("_")[:40]
    return plain if plain == text else f"{plain}_{hashlib.sha256(text.encode()).hexdigest()[:4]}"
