"""Aggregate records into the statistics of table cells."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..records.file_format import SETTING
from .measures import ERROR, MEASURES, MEDIAN, TIME
from .rows import Row
from .runs import Runs

ALL = "All"
_OTHER_MEASURES = {"seconds": TIME, "nmi": MEASURES["nmi"], "ari": MEASURES["ari"]}


def row_groups(groups: Iterable[str], config: Row) -> dict[str, list[str]]:
    """Map each table row's name to the groups of problems that the row covers.

    A subtotal follows its groups, and the row "All" comes last.
    """
    names, subtotals = in_order(groups, config), config.data.subtotals
    rows: dict[str, list[str]] = {}
    for subtotal, members in subtotals.items():
        present = [name for name in members if name in names]
        if present:
            rows |= {name: [name] for name in present} | {subtotal: present}
    rows |= {name: [name] for name in names if name not in rows}
    if len(names) > 1:
        rows[ALL] = names
    return rows


def in_order(groups: Iterable[str], config: Row) -> list[str]:
    """Sort group names: a user's data sets in the given order, others by name, numbers first."""
    names = sorted(
        groups, key=lambda name: (False, int(name)) if name.isdecimal() else (True, name)
    )
    given = list(config.data.totals) if config.data.separate_sets else []
    return sorted(names, key=lambda name: given.index(name) if name in given else len(given))


def ordered_rows(cells: pd.DataFrame) -> list[str]:
    """Return the names of the table rows among one data set's cells, in display order."""
    if not len(cells):
        return []
    present, config = set(cells["group"]), cells["config"].iloc[0]
    rows = row_groups(present - {ALL, *config.data.subtotals}, config)
    return [name for name in dict.fromkeys([*rows, ALL]) if name in present]


def summarise(runs: Runs, problems: dict[str, pd.Index] | None = None) -> pd.DataFrame:
    """Return a row for each table cell, with the statistics, ``config`` and ``provenance``.

    ``mean``, ``median`` and ``std`` (the population standard deviation) are of the error over the
    problems. ``trial_se`` is the standard error of the mean due to the trials alone. If given,
    ``problems`` maps the ids of the configurations to include to the problems to include.
    """
    totals: dict[tuple[str, str], dict[str, int]] = {}
    for config in runs.configs:
        sizes = totals.setdefault(_problem_set_key(config), {})
        for group, total in config.data.totals.items():
            sizes[group] = max(total, sizes.get(group, 0))
    cells: list[dict] = []
    for config in sorted(runs.configs, key=lambda config: config.id):
        if problems is None or config.id in problems:
            chosen = None if problems is None else problems[config.id]
            cells += _summarise_config(runs, config, chosen, totals[_problem_set_key(config)])
    return pd.DataFrame(cells)


def _problem_set_key(config: Row) -> tuple[str, str]:
    """Return a key that is equal for configurations that draw on the same set of problems."""
    return config.dataset, str(config.settings.get("dataset.groups"))


def _summarise_config(
    runs: Runs, config: Row, problems: pd.Index | None, sizes: dict[str, int]
) -> Iterable[dict[str, Any]]:
    """Yield one configuration's cells. ``sizes`` has the total number of problems in each group."""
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
        **{key: measure.of(part) for key, measure in _OTHER_MEASURES.items()},
        "trial_se": np.sqrt((part["variance"] / part["trials"]).sum()) / len(errors),
        "stopped": part["stopped"].mean(),
        "problems": len(errors),
        "fewest_trials": part["trials"].min(),
        "most_trials": part["trials"].max(),
        "covered": frozenset(zip(part["problem"], part["fingerprint"], strict=True)),
    }


def is_complete(covered: Iterable[Any]) -> list[bool]:
    """Return, for each cell, whether the cell covers every problem that any cell covers."""
    sets = [problems if isinstance(problems, frozenset) else frozenset() for problems in covered]
    union = frozenset().union(*sets)
    return [problems == union for problems in sets]


def select(frame: pd.DataFrame, variant: str = "", **wanted: Any) -> pd.DataFrame:
    """Return the rows with the ``wanted`` column values, by default among unchanged settings."""
    chosen = frame["variant"] == variant
    for column, value in wanted.items():
        chosen &= frame[column] == value
    return frame[chosen]
