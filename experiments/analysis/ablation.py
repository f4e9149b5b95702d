"""The rows of an ablation table: one for each combination of the ablated settings that has run."""

from typing import Any

from ..records.configuration import value_text
from ..records.identity import DATA
from .runs import Runs, not_run_error
from .tuning import value_order

Rows = dict[str, dict[str, Any]]  # the settings' values by row name, such as "lsr:lam=1"


def ablation_rows(
    runs: Runs, methods: list[str], datasets: list[str] | None, keys: list[str]
) -> Rows:
    """Return a row for each combination of values of ``keys`` that ran on all the data sets.

    A method that has none of these settings, or no such combination, gets a single row.
    """
    data_keys = [key.removeprefix(DATA) for key in keys if key.startswith(DATA)]
    if data_keys:
        raise ValueError(f"{data_keys[0]} is a setting of the data; name its values in datasets=")
    rows: Rows = {}
    for request in map(runs.method, methods):
        configs = [] if request.is_swept else runs.drop_pilot_runs(runs.matching(request, keys))
        if not configs and not request.is_swept:
            raise not_run_error(request, runs)
        wanted = {runs.data(text).name for text in datasets or ()}
        datasets_by_row: dict[str, set[str]] = {}
        values: dict[str, dict[str, Any]] = {request.text: {}} if request.is_swept else {}
        for config in sorted(configs, key=lambda c: [value_order(c.settings.get(k)) for k in keys]):
            row_values = {key: config.settings[key] for key in keys if key in config.settings}
            name = ":".join(
                [request.text, *(f"{k}={value_text(v)}" for k, v in row_values.items())]
            )
            values[name] = row_values
            datasets_by_row.setdefault(name, set()).add(config.dataset)
        complete_rows = {
            name: row_values
            for name, row_values in values.items()
            if wanted <= datasets_by_row.get(name, wanted)
        }
        rows |= complete_rows or {request.text: {}}
    return rows
