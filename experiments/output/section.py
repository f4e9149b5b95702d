"""A two-column LaTeX document that shows tables and figures in the order given.

LaTeX would move wide floats to later pages and narrow ones ahead of them, and a document with no
text gets a nearly empty page at each change of width. So this document sets each float in place.
The tables' own files still hold ordinary floats, for use in a paper.
"""

from itertools import groupby
from typing import NamedTuple

_PREAMBLE = r"""\documentclass{article}
\usepackage[textwidth=6.75in,textheight=9in,columnsep=0.25in]{geometry}
\usepackage{amssymb,booktabs,graphicx,multicol}
% This document has no text for floats to float in, so each is set where it stands.
\makeatletter
\newcommand{\inplace}[2]{\renewenvironment{#1}[1][]
  {\par\noindent\begin{minipage}{\linewidth}\def\@captype{#2}}
  {\end{minipage}\par\addvspace{14pt}}}
\makeatother
\inplace{table}{table}\inplace{table*}{table}\inplace{figure}{figure}\inplace{figure*}{figure}
\raggedcolumns
"""


class Float(NamedTuple):
    """The LaTeX of a table or a figure, and whether it spans both columns."""

    latex: str
    is_wide: bool


def section_document(floats: list[Float]) -> str:
    """Return the document. Consecutive narrow floats fill two balanced columns."""
    # The file of a long table has page breaks between its parts, which are not needed here.
    lines = [_PREAMBLE + r"\begin{document}", r"\begingroup\let\clearpage\relax"]
    for is_wide, run in groupby(floats, key=lambda one: one.is_wide):
        texts = [one.latex for one in run]
        if is_wide:
            lines += texts
        else:
            lines += [r"\begin{multicols}{2}", *texts, r"\end{multicols}"]
    return "\n".join([*lines, r"\endgroup", "\\end{document}\n"])
