"""``ResultTable``, the table that ``Results`` returns, in Markdown, LaTeX and CSV."""

import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import pandas as pd

from ..analysis.caveats import Advice, Concern, Provenance, caveats
from ..analysis.comparison import Comparison
from ..analysis.measures import MEASURES, Measure
from ..records.names import digest
from .escape import Verbatim, csv_text, plain_name
from .latex import IN_A_PAPER, latex
from .table import MARK, Panel, Table

_log = logging.getLogger(__name__)


class Style(NamedTuple):
    """Display options: a user's titles, percentages or fractions, and the number of decimals."""

    titles: Mapping[str, str] | None = None
    percent: bool | None = None
    digits: int | None = None


@dataclass
class ResultTable:
    """A formatted table, with the unrounded values in ``frame``. Printing gives Markdown."""

    frame: pd.DataFrame
    table: Table
    remake: Callable[[Style], Table] | None = field(default=None, compare=False)
    style: Style = field(default_factory=Style)

    def styled(
        self,
        titles: Mapping[str, str] | None = None,
        percent: bool | None = None,
        digits: int | None = None,
    ) -> Self:
        """Return a copy with other titles, one scale for all measures, or other decimals.

        ``titles`` maps the names of methods, data sets and settings to the text to print.
        ``percent=True`` gives every score in percent, and False as a fraction. ``frame`` is
        unchanged.
        """
        if Style(titles, percent, digits) == Style() or self.remake is None:
            return self
        if digits is not None and (isinstance(digits, bool) or digits not in range(10)):
            raise ValueError(f"digits={digits!r} is not valid; give a whole number from 0 to 9")
        style = Style(
            {**(self.style.titles or {}), **(titles or {})},
            self.style.percent if percent is None else percent,
            self.style.digits if digits is None else digits,
        )
        return replace(self, table=self.remake(style), style=style)

    def latex(
        self,
        label: str | None = None,
        caption: str | None = None,
        *,
        escape: bool = True,
        notes: bool = True,
        titles: Mapping[str, str] | None = None,
        percent: bool | None = None,
        digits: int | None = None,
    ) -> str:
        """Return a LaTeX float for a two-column paper, which needs only the package booktabs.

        The float is a ``table`` if it fits a column of 3.25 inches, and otherwise a ``table*``,
        split if necessary. With ``escape=False``, your caption and titles are treated as LaTeX.
        ``notes=False`` omits the notes below the table, except those that explain a mark. The other
        parameters are as for ``styled``.
        """
        table = self.styled(titles, percent, digits).titled(label, caption, notes).table
        table = replace(table, notes=[note for note in table.notes if not isinstance(note, Advice)])
        if not table.panels:
            return f"% {MARK}. {table.footnote}\n"
        if escape:
            return latex(table, IN_A_PAPER)
        verbatim = Verbatim(table.users_texts)
        return verbatim.restored(latex(table.with_texts(verbatim.hidden), IN_A_PAPER))

    def titled(self, label: str | None, caption: str | None, notes: bool = True) -> Self:
        """Return a copy with the given LaTeX label and caption. None keeps the current one."""
        table = self.table
        if label is not None:
            if not re.fullmatch(r"[\w:./+-]+", label, re.ASCII):
                raise ValueError(f"label={label!r} is not valid; use letters, digits and : . - _")
            table = replace(table, labels=[label])
        if caption is not None:
            table = replace(table, caption=caption, users_texts=[*table.users_texts, caption])
        if not notes:
            for note in (note for note in table.notes if isinstance(note, Concern)):
                _log.warning("The table leaves out this note: %s", note)
            table = replace(table, notes=table.legend)
        if self.remake is None:
            return replace(self, table=table)

        def remake(style: Style) -> Table:
            return self.styled(*style).titled(label, caption, notes).table

        return replace(self, table=table, remake=remake)

    def markdown(self) -> str:
        """Return the caption, the table and the notes as GitHub-flavoured Markdown."""
        return self.table.markdown()

    def csv(self) -> str:
        """Return ``frame`` as CSV, with an apostrophe before text that looks like a formula."""
        safe = self.frame.map(lambda value: csv_text(value) if isinstance(value, str) else value)
        return str(safe.rename(columns=csv_text).to_csv(index=False, lineterminator="\n"))

    def __repr__(self) -> str:
        return self.markdown().partition("\n")[2]  # drop the "Generated by" comment

    def _repr_markdown_(self) -> str:
        return self.markdown()


def build_table(
    name: str,
    title: str,
    caption: str,
    panels: list[Panel],
    notes: list[str],
    found: list[Comparison],
    measures: list[Measure],
    details: tuple[object, ...],
    provenances: list[Provenance] | None = None,
) -> Table:
    """Build a ``Table`` for comparisons, adding the LaTeX labels, legend and user-chosen texts.

    The first label does not change when a row is added. The other labels keep references that were
    written for releases 0.3 and 0.4 working; ``details`` enters the hash in the last label.
    """
    subject = [[comparison.name, *comparison.asked] for comparison in found]
    words = [name, *(c.name for c in found), *(measure.column for measure in measures)]
    labels = ["-".join(map(plain_name, dict.fromkeys(words))), name]
    labels.append(f"{name}-{plain_name(found[0].example.dataset)}-{digest(subject, details)[:4]}")
    if provenances is None:
        provenances = [c.provenance(method) for c in found for method in c.methods]
    configs = [method_configs[0] for c in found for method_configs in c.configs.values()]
    # These texts come from the user, and are not escaped with escape=False.
    users_texts = [config.method_title for config in configs]
    titles = found[0].runs.titles
    users_texts += titles.given.values()
    users_texts += [
        titles.group(c, name) for c in configs if c.data.separate_sets for name in c.data.totals
    ]
    users_texts += [measure.title for measure in measures if measure not in MEASURES.values()]
    legend = caveats(provenances, only_marks=True)
    return Table(
        name,
        title,
        caption,
        panels,
        panels[0].lead if panels else 1,
        notes,
        [f"tab:{x}" for x in labels],
        legend,
        users_texts,
    )
