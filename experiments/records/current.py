"""The one rule for which stored record counts. Tables use it, and a run uses it to resume.

In a results folder, a name means its latest definition, which ``plans.py`` works out. A record
counts if that definition yields its configuration, its code and its data. A configuration of
which no record counts is shown by its newest records, which are marked as outdated.
"""

import json
import logging
from functools import cache

import numpy as np
import pandas as pd

from .code.versions import differences, label, parsed
from .earlier_formats import aliases_of, with_aliases
from .file_format import KEY, SETTING
from .names import digest
from .plans import Latest, Plan, data_of
from .store import Store, record_keys

# How a record's code stands: older; older, but kept on request; unknown; and the latest.
_OLDER, _KEPT, _UNKNOWN, _LATEST = range(4)
_log = logging.getLogger(__name__)


def counting_records(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """One record of each fit that counts, given the plans of all runs, oldest first.

    ``outdated`` marks those of other code that ``stale=keep`` lets count.
    """
    records = with_aliases(records, plans)
    latest = Latest(plans)
    planned = {plan["config_id"] for plan in plans}

    @cache
    def standing(config_id: str, code: str) -> int:
        plan = latest.plans.get(config_id)
        if plan is None:
            return _OLDER if config_id in planned else _UNKNOWN
        if "code" not in plan:  # format 1
            return _UNKNOWN
        if latest.has_code(plan, parsed(code)):
            return _LATEST
        return _KEPT if plan["keeps_stale"] else _OLDER

    standings = np.array(list(map(standing, records["config_id"].tolist(), records["code"])), int)
    ranked = records.assign(standing=standings, outdated=standings == _KEPT)
    ranked = ranked[(standings != _OLDER) & _is_of_latest_data(records, latest, plans)]
    ranked = ranked.sort_values(["standing", "graphs", "finished"])
    return ranked.drop_duplicates(KEY, keep="last").drop(columns="standing").sort_index()


def _is_of_latest_data(records: pd.DataFrame, latest: Latest, plans: list[Plan]) -> np.ndarray:
    aliases = aliases_of(plans)
    keys = list(zip(map(data_of, records["config"]), records["problem"].tolist(), strict=True))
    prints = records["fingerprint"].tolist()
    now = {key: aliases.get(value, value) for key, value in latest.fingerprints.items()}
    if unplanned := set(keys) - latest.planned:  # their plans are lost, so the newest counts
        order = np.argsort(records["finished"].to_numpy(), kind="stable")
        now |= {keys[row]: prints[row] for row in order if keys[row] in unplanned}
    return np.array([now.get(key) == value for key, value in zip(keys, prints, strict=True)], bool)


def current_records(store: Store, records: pd.DataFrame | None = None) -> pd.DataFrame:
    """The records that tables show, described as their last run described them.

    Three columns are added. ``outdated`` marks the records of an older definition, and
    ``definition`` names that one; it is empty for the records that count. ``ran_at`` is the time
    of the last run of their configuration.
    """
    records = store.read() if records is None else records
    if not len(records) or store.is_reference:  # it is made of records that count
        return records.assign(outdated=False, definition="", ran_at=0.0)
    plans = store.plans()
    records = with_aliases(records, plans)
    counting = counting_records(records, plans).assign(definition="")
    older = _newest(records[~records["config_id"].isin(counting["config_id"])], plans)
    if len(counting) < len(records):
        _log.warning(
            "%d records are of data or code that has since changed. Tables leave them out, or "
            "mark them; `rcur status` shows them.",
            len(records) - len(counting),
        )
    describing = {plan["config_id"]: plan for plan in plans}
    current_plans = Latest(plans).plans
    describing |= {
        key: current_plans[key] for key in current_plans.keys() & set(counting["config_id"])
    }
    shown = pd.concat([counting, older]).sort_index() if len(older) else counting
    return _described(shown, describing)


def _newest(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Of each configuration, the fits of its newest code, each on the newest data that it met."""
    parts = [records[:0].assign(outdated=True, definition="")]
    for config_id, fits in records.sort_values("finished").groupby("config_id"):
        code = fits["code"].iloc[-1]
        fits = fits[[not differences(parsed(other), parsed(code)) for other in fits["code"]]]
        fits = fits[fits["fingerprint"] == fits.groupby("problem")["fingerprint"].transform("last")]
        own = [plan for plan in plans if plan["config_id"] == config_id]
        made = [plan for plan in own if not differences(parsed(code), plan.get("code", {}))]
        plan = (made or own or [{}])[-1]
        definition = digest(plan.get("definitions"), plan.get("contents"), label(code))
        fits = fits.drop_duplicates(KEY, keep="last")
        parts.append(fits.assign(outdated=True, definition=definition))
    return pd.concat(parts)


def _described(records: pd.DataFrame, plans: dict[str, Plan]) -> pd.DataFrame:
    """An edit may have moved the defaults, and so given two configurations one description.

    The latest then keeps it, and the others are called ``earlier``.
    """
    configs = records.sort_values("finished").drop_duplicates("config_id", keep="last")
    rows = configs[["config_id", "about", "finished", "definition", *SETTING]].to_dict("records")
    for row in rows:
        plan = plans.get(row["config_id"], row | {"time": row["finished"]})
        row.update(ran_at=plan["time"], variant=plan["variant"], about=plan["about"])
    taken = set()
    for row in sorted(rows, key=lambda row: (bool(row["definition"]), -row["ran_at"])):
        description = tuple(str(row[column]) for column in SETTING)
        if description in taken:
            short = row["config_id"][:6]
            row["about"] = json.dumps(json.loads(row["about"]) | {"earlier": short})
            row["variant"] = ", ".join(filter(None, [row["variant"], f"earlier settings {short}"]))
            row["definition"] = row["definition"] or short
        taken.add(description)
    table = pd.DataFrame(rows).astype({"about": object}).set_index("config_id")
    columns = ("variant", "about", "ran_at", "definition")
    values = table.loc[records["config_id"], list(columns)].set_axis(records.index)
    outdated = records["outdated"] | (values["definition"] != "")
    return records.assign(**{name: values[name] for name in columns}, outdated=outdated)


def current_failures(store: Store, records: pd.DataFrame) -> pd.DataFrame:
    """The fits that failed under the latest definitions, and have no record among these."""
    columns = [*KEY, "method", "group", "message"]
    notes = store.failure_notes()
    if not notes:
        return pd.DataFrame(columns=columns)
    latest = Latest(store.plans())
    done = set(record_keys(records[records["definition"] == ""]))
    found = {}
    for note in notes:
        key, plan = tuple(note[column] for column in KEY), latest.plans.get(note["config_id"])
        if plan is None or key in done:
            continue
        if "code" in note and not latest.has_code(plan, note["code"]):
            continue
        if (
            latest.fingerprints.get((data_of(plan["config"]), note["problem"]))
            == note["fingerprint"]
        ):
            found[key] = (*key, plan["method"], note.get("group"), note["message"])
    return pd.DataFrame(list(found.values()), columns=columns)
