"""The rows of an ablation: a method with each combination of some settings that has run."""

from typing import Any

from ..records.configuration import value_text
from ..records.identity import DATA
from .runs import Runs, not_run
from .tuning import value_order

Rows = dict[str, dict[str, Any]]  # each row's name, as a user would ask for it, and its values


def ablation_rows(
    runs: Runs, methods: list[str], datasets: list[str] | None, keys: list[str]
) -> Rows:
    """Return the rows that have run on all the data. A method without these settings has one."""
    if of_data := [key.removeprefix(DATA) for key in keys if key.startswith(DATA)]:
        raise ValueError(f"{of_data[0]} is a setting of the data; name its values in datasets=")
    rows: Rows = {}
    for request in map(runs.method, methods):
        configs = [] if request.is_swept else runs.without_pilots(runs.matching(request, keys))
        if not configs and not request.is_swept:
            raise not_run(request, runs)
        wanted = {runs.data(text).name for text in datasets or ()}
        ran: dict[str, set[str]] = {}
        values: dict[str, dict[str, Any]] = {request.text: {}} if request.is_swept else {}
        for config in sorted(configs, key=lambda c: [value_order(c.settings.get(k)) for k in keys]):
            own = {key: config.settings[key] for key in keys if key in config.settings}
            name = ":".join([request.text, *(f"{k}={value_text(v)}" for k, v in own.items())])
            values[name] = own
            ran.setdefault(name, set()).add(config.dataset)
        whole = {name: own for name, own in values.items() if wanted <= ran.get(name, wanted)}
        rows |= whole or {request.text: {}}
    return rows
