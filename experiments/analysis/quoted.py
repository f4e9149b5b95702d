"""Figures that are quoted from other papers, from a CSV file."""

import os
from typing import NamedTuple

import pandas as pd

from .measures import MEASURES, Measure
from .own_measures import parse_measures

_COLUMNS = ["method", "dataset", "measure", "value", "source"]


class Quote(NamedTuple):
    """One published figure, in the unit that the measure has in records."""

    method: str
    dataset: str
    measure: Measure
    value: float
    source: str


def read_quotes(path: str | os.PathLike[str]) -> list[Quote]:
    """Return a file's figures. One whose scale is in doubt is refused."""
    try:
        table = pd.read_csv(
            path, sep=None, engine="python", dtype=str, keep_default_na=False, encoding="utf-8-sig"
        )
    except Exception as error:
        raise ValueError(f"the quoted figures in {path} cannot be read: {error}") from error
    table = table.rename(columns=lambda name: name.strip().lower())
    if lacking := [name for name in _COLUMNS if name not in table]:
        raise ValueError(f"{path} lacks {lacking[0]}; its columns must be {', '.join(_COLUMNS)}")
    quotes: dict[tuple[str, ...], Quote] = {}
    for line, row in enumerate(table[_COLUMNS].fillna("").map(str.strip).to_numpy().tolist(), 2):
        try:
            if any(row):
                quote = _quote(*row)
                key = quote.method, quote.source, quote.dataset.casefold(), quote.measure.title
                if quotes.setdefault(key, quote) != quote:
                    raise ValueError("an earlier row has another value for the same cell")
        except ValueError as error:
            raise ValueError(f"{path}, row {line}: {error}") from error
    return list(quotes.values())


def _quote(method: str, dataset: str, name: str, text: str, source: str) -> Quote:
    if not all((method, dataset, name, text, source)):
        raise ValueError(f"each of {', '.join(_COLUMNS)} must be given")
    name = name.lower().replace("-", "_")
    if "." in name:  # a file of figures runs no code
        raise ValueError(f"{name!r} is no measure; choose from {', '.join(MEASURES)}")
    [measure], value = parse_measures([name]), float(text.removesuffix("%"))
    if text.endswith("%") and measure.scale:
        value *= measure.scale / 100
    elif measure.column == "acc_pct" and value <= 1:
        raise ValueError(f"ACC is in percent; write {100 * value:g}, or {text}% if you mean that")
    if not abs(value) <= (measure.scale or float("inf")):
        raise ValueError(f"{measure.title} cannot be {text}; write a percentage with its % sign")
    return Quote(method, dataset, measure, value, source)
