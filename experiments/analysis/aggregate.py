"""From records to the statistics of table cells."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..records.file_format import SETTING
from .measures import ERROR, MEASURES, MEDIAN, TIME
from .rows import Row
from .runs import Runs

ALL = "All"
_ALSO = {"seconds": TIME, "nmi": MEASURES["nmi"], "ari": MEASURES["ari"]}


def row_groups(groups: Iterable[str], config: Row) -> dict[str, list[str]]:
    """The rows of a table, each with the groups that it covers. A subtotal follows its groups."""
    names, subtotals = in_order(groups, config), config.data.subtotals
    rows: dict[str, list[str]] = {}
    for subtotal, members in subtotals.items():
        if present := [name for name in members if name in names]:
            rows |= {name: [name] for name in present} | {subtotal: present}
    rows |= {name: [name] for name in names if name not in rows}
    if len(names) > 1:
        rows[ALL] = names
    return rows


def in_order(groups: Iterable[str], config: Row) -> list[str]:
    """Return a user's own sets as they were given, and other groups by name, numbers first."""
    names = sorted(
        groups, key=lambda name: (False, int(name)) if name.isdecimal() else (True, name)
    )
    given = list(config.data.totals) if config.data.separate_sets else []
    return sorted(names, key=lambda name: given.index(name) if name in given else len(given))


def ordered_rows(cells: pd.DataFrame) -> list[str]:
    """Return the table rows that these cells of one data set have, in order."""
    if not len(cells):
        return []
    present, config = set(cells["group"]), cells["config"].iloc[0]
    rows = row_groups(present - {ALL, *config.data.subtotals}, config)
    return [name for name in dict.fromkeys([*rows, ALL]) if name in present]


def summarise(runs: Runs, problems: dict[str, pd.Index] | None = None) -> pd.DataFrame:
    """Return a row for each table cell, with its statistics, ``config`` and ``provenance``.

    They are the mean, the median and the population standard deviation over problems.
    ``trial_se`` is the standard error of the mean from the trials alone. With ``problems``, only
    those configurations are taken, each on the problems that stand under its id.
    """
    totals: dict[tuple[str, str], dict[str, int]] = {}
    for config in runs.configs:
        sizes = totals.setdefault(_protocol(config), {})
        for group, total in config.data.totals.items():
            sizes[group] = max(total, sizes.get(group, 0))
    cells: list[dict] = []
    for config in sorted(runs.configs, key=lambda config: config.id):
        if problems is None or config.id in problems:
            chosen = None if problems is None else problems[config.id]
            cells += _cells(runs, config, chosen, totals[_protocol(config)])
    return pd.DataFrame(cells)


def _protocol(config: Row) -> tuple[str, str]:
    """Return a key that is equal for configurations that choose from the same problems."""
    return config.dataset, str(config.settings.get("dataset.groups"))


def _cells(
    runs: Runs, config: Row, problems: pd.Index | None, sizes: dict[str, int]
) -> Iterable[dict[str, Any]]:
    table = runs.scores(config) if problems is None else runs.scores(config).loc[problems]
    fits = runs.fits(config, problems)
    shared = {
        "config_id": config.id,
        "config": config,
        "provenance": runs.provenance([config], fits, config.method_title, config.data_title),
        **{column: config.columns[column] for column in SETTING},
        "title": config.data.title,
        "dataset_total": sum(sizes.values()),
        "dataset_problems": len(table),
    }
    # There may be thousands of cells, and NumPy picks their rows far faster than pandas.
    columns = {name: values.to_numpy() for name, values in table.reset_index().items()}
    for name, groups in row_groups({*sizes, *columns["group"]}, config).items():
        if (chosen := np.isin(columns["group"], groups)).any():
            part = {key: values[chosen] for key, values in columns.items()}
            total = max(int(chosen.sum()), sum(sizes.get(group, 0) for group in groups))
            yield {**shared, "group": name, "total": total, **_statistics(part)}


def _statistics(part: dict[str, np.ndarray]) -> dict[str, Any]:
    errors = part["error_pct"]
    return {
        "mean": ERROR.of(part),
        "median": MEDIAN.of(part),
        "std": errors.std(),
        **{key: measure.of(part) for key, measure in _ALSO.items()},
        "trial_se": np.sqrt((part["variance"] / part["trials"]).sum()) / len(errors),
        "stopped": part["stopped"].mean(),
        "problems": len(errors),
        "fewest_trials": part["trials"].min(),
        "most_trials": part["trials"].max(),
        "covered": frozenset(zip(part["problem"], part["fingerprint"], strict=True)),
    }


def is_complete(covered: Iterable[Any]) -> list[bool]:
    """Return which cells rest on every problem that any cell has, and so can be compared."""
    sets = [problems if isinstance(problems, frozenset) else frozenset() for problems in covered]
    union = frozenset().union(*sets)
    return [problems == union for problems in sets]


def select(frame: pd.DataFrame, variant: str = "", **wanted: Any) -> pd.DataFrame:
    """Return the rows that have these values, by default among the unchanged settings."""
    chosen = frame["variant"] == variant
    for column, value in wanted.items():
        chosen &= frame[column] == value
    return frame[chosen]
