"""A comparison's table as a user gets it."""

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
    """A user's titles, whether all shares are percentages, and the number of decimals."""

    titles: Mapping[str, str] | None = None
    percent: bool | None = None
    digits: int | None = None


@dataclass
class ResultTable:
    """A table for readers, with its figures in full as ``frame``. Printing gives Markdown."""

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
        """Return the table with other titles, one scale for all measures, or other digits.

        ``titles`` maps the names of methods, data sets and settings to what is printed.
        ``percent=True`` gives every score in percent, and False as a fraction. ``frame`` stays.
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
        """Return a float for a two-column paper, which needs only the package booktabs.

        It fits a column of 3.25 inches, or else is a ``table*``, and is split if need be. With
        ``escape=False``, the caption and the names that you chose are LaTeX. ``notes=False``
        leaves out the notes below the table, apart from those that explain a mark. The rest is
        as for ``styled``.
        """
        table = self.styled(titles, percent, digits).titled(label, caption, notes).table
        table = replace(table, notes=[note for note in table.notes if not isinstance(note, Advice)])
        if not table.panels:
            return f"% {MARK}. {table.footnote}\n"
        if escape:
            return latex(table, IN_A_PAPER)
        own = Verbatim(table.users_texts)
        return own.restored(latex(table.with_texts(own.hidden), IN_A_PAPER))

    def titled(self, label: str | None, caption: str | None, notes: bool = True) -> Self:
        """Return the same table with this label and this caption, where they are given."""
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
        """Return the caption and the table, in GitHub's dialect."""
        return self.table.markdown()

    def csv(self) -> str:
        """Return the frame. A name that a spreadsheet would run as a formula gets an apostrophe."""
        safe = self.frame.map(lambda value: csv_text(value) if isinstance(value, str) else value)
        return str(safe.rename(columns=csv_text).to_csv(index=False, lineterminator="\n"))

    def __repr__(self) -> str:
        return self.markdown().partition("\n")[2]  # without the mark of a generated file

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
    """Return a comparison's table, with its labels, its legend and its user's names.

    Its first label stays when a row is added. The others are those of releases 0.3 and 0.4.
    """
    subject = [[comparison.name, *comparison.asked] for comparison in found]
    words = [name, *(c.name for c in found), *(measure.column for measure in measures)]
    labels = ["-".join(map(plain_name, dict.fromkeys(words))), name]
    labels.append(f"{name}-{plain_name(found[0].example.dataset)}-{digest(subject, details)[:4]}")
    if provenances is None:
        provenances = [c.provenance(method) for c in found for method in c.methods]
    configs = [of_method[0] for c in found for of_method in c.configs.values()]
    own = [config.method_title for config in configs]
    titles = found[0].runs.titles
    own += titles.given.values()
    own += [
        titles.group(c, name) for c in configs if c.data.separate_sets for name in c.data.totals
    ]
    own += [measure.title for measure in measures if measure not in MEASURES.values()]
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
        own,
    )
