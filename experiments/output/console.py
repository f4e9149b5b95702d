"""The summary table that is printed at the end of a sweep."""

import pandas as pd

from ..analysis.aggregate import ALL
from ..analysis.runs import Runs
from ..analysis.scores import spread_over_trials
from ..tables.table import number


def sweep_summary(runs: Runs, cells: pd.DataFrame) -> str:
    """Return a table with each configuration's means over its problems.

    If a mean over all groups would mislead, as when the groups are problem sizes, each group has a
    separate row.
    """
    configs = sorted(runs.configs, key=lambda config: (config.dataset, config.condition))
    rows = []
    for config in configs:
        config_cells = cells[cells["config_id"] == config.id]
        fits = runs.fits(config)
        if config.data.mean_over_groups:
            cell = config_cells.iloc[-1]  # the last cell covers all groups
            problems = f"{cell['dataset_problems']}/{cell['dataset_total']}"
            rows.append(_format_row(config.data_title, cell, problems, fits))
            continue
        for _, cell in config_cells[config_cells["group"] != ALL].iterrows():
            data = f"{config.data_title}, {cell['group']} {config.data.group_title.lower()}"
            problems = f"{cell['problems']}/{cell['total']}"
            rows.append(_format_row(data, cell, problems, fits[fits["group"] == cell["group"]]))
    order = list(dict.fromkeys(row["data"] for row in rows))
    rows.sort(key=lambda row: order.index(row["data"]))
    table = pd.DataFrame(rows).set_index(["data", "method"])
    return f"\nMeans over each row's problems\n{table.to_string(index_names=False)}"


def _format_row(data: str, cell: pd.Series, problems: str, fits: pd.DataFrame) -> dict[str, str]:
    spread = spread_over_trials(fits, "error_pct")
    return {
        "data": data,
        "method": cell["config"].title,
        "problems": problems,
        "trials": str(cell["fewest_trials"]),
        "error (%)": number(cell["mean"]).text + cell["provenance"].marks,
        "std over trials": number(spread).text,
        "NMI": number(cell["nmi"], 3).text,
        "ARI": number(cell["ari"], 3).text,
        "seconds": number(cell["seconds"], 3).text,
    }
