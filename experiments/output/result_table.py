"""A comparison's table as a user gets it."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from ..analysis.comparison import Comparison
from ..records.names import digest
from .escape import csv_text, plain_name
from .latex import IN_A_PAPER, latex
from .table import Table


@dataclass
class ResultTable:
    """A table for readers, with its figures in full as ``frame``. Printing gives Markdown."""

    frame: pd.DataFrame
    table: Table

    def latex(self, label: str | None = None, caption: str | None = None) -> str:
        """A float for a two-column paper, which needs only the package booktabs.

        It fits a column of 3.25 inches, or else is a ``table*``, and is split if need be.
        ``caption`` is plain text. It takes the place of the first sentence, and the notes on what
        differs between the cells stay.
        """
        return latex(self.titled(label, caption).table, IN_A_PAPER)

    def titled(self, label: str | None, caption: str | None) -> "ResultTable":
        """The same table with this label and this caption, where they are given."""
        table = self.table
        if label is not None:
            if not re.fullmatch(r"[\w:./+-]+", label, re.ASCII):
                raise ValueError(f"label={label!r} is not valid; use letters, digits and : . - _")
            table = replace(table, label=label)
        return ResultTable(
            self.frame, table if caption is None else replace(table, caption=caption)
        )

    def markdown(self) -> str:
        """The caption and the table, in GitHub's dialect."""
        return self.table.markdown()

    def csv(self) -> str:
        """The frame. A name that a spreadsheet would run as a formula gets an apostrophe."""
        safe = self.frame.map(lambda value: csv_text(value) if isinstance(value, str) else value)
        return str(safe.rename(columns=csv_text).to_csv(index=False, lineterminator="\n"))

    def __repr__(self) -> str:
        return self.markdown().partition("\n")[2]  # without the mark of a generated file

    def _repr_markdown_(self) -> str:
        return self.markdown()


def label_for(kind: str, found: list[Comparison], *details: object) -> str:
    """A label that differs between comparisons, and stays when one is made again."""
    subject = [[comparison.name, *comparison.methods] for comparison in found]
    return f"tab:{kind}-{plain_name(found[0].example.dataset)}-{digest(subject, details)[:4]}"
