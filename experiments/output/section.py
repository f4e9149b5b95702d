"""A two-column LaTeX document that shows tables and figures in the order given.

LaTeX would move wide floats to later pages and narrow ones ahead of them, and a document with no
text gets a nearly empty page at each change of width. So this document fixes each float in place.
The tables' own files still hold ordinary floats, for use in a paper.
"""

from itertools import groupby
from typing import NamedTuple

_PREAMBLE = r"""\documentclass{article}
\usepackage[textwidth=6.75in,textheight=9in,columnsep=0.25in]{geometry}
\usepackage{amssymb,booktabs,graphicx}
% This document has no text for floats to float in, so each is set where it stands.
\makeatletter
\newcommand{\inplace}[2]{\renewenvironment{#1}[1][]
  {\par\noindent\begin{minipage}{\linewidth}\def\@captype{#2}}
  {\end{minipage}\par\addvspace{14pt}}}
\makeatother
\inplace{table}{table}\inplace{table*}{table}\inplace{figure}{figure}\inplace{figure*}{figure}
\newcommand{\incolumn}[1]{\begin{minipage}[t]{3.25in}\vspace{0pt}#1\end{minipage}}
"""


class Float(NamedTuple):
    """The LaTeX of a table or a figure, and whether it spans both columns."""

    latex: str
    is_wide: bool


def section_document(floats: list[Float]) -> str:
    """Return the document. Consecutive narrow floats stand side by side, two in a row."""
    # The file of a long table has page breaks between its parts, which are not needed here.
    lines = [_PREAMBLE + r"\begin{document}", r"\begingroup\let\clearpage\relax"]
    for is_wide, run in groupby(floats, key=lambda item: item.is_wide):
        texts = [item.latex for item in run]
        if is_wide:
            lines += texts
            continue
        for start in range(0, len(texts), 2):
            pair = r"\hspace{0.25in}".join(rf"\incolumn{{{text}}}" for text in texts[start:][:2])
            lines.append(rf"\noindent\makebox[\linewidth]{{{pair}}}\par\addvspace{{8pt}}")
    return "\n".join([*lines, r"\endgroup", "\\end{document}\n"])
