"""Plans and records of earlier releases, in today's terms. The files stay as they are."""

import json

import pandas as pd

from .configuration import all_settings, upgraded_about
from .descriptions import Plan
from .file_format import FIRST_RELEASE
from .names import digest, plain


def upgraded_plan(plan: Plan) -> Plan:
    """Return a plan with today's keys. Before format 4, none named the files that it rested on."""
    if "usual" in plan:
        return plan
    config = json.loads(plan["config"])
    settings = all_settings(config)
    about = upgraded_about(json.loads(plan["about"]), settings, plan["variant"])
    usual = {key: value for key, value in settings.items() if key not in about["changed"]}
    # Before format 3, the hash of a program's object covered its swept values too.
    lacking = {"code": json.loads(FIRST_RELEASE), "contents": {}, "own_parts": [config["target"]]}
    new = {"about": json.dumps(about), "usual": usual, "settings_files": {}, "data_files": {}}
    return lacking | plan | new


def aliases_of(plans: list[Plan]) -> dict[str, str]:
    """Return today's fingerprint of each simulated problem that format 1 knew by its bytes."""
    return {old: new for plan in plans for old, new in plan.get("aliases", {}).items()}


def with_aliases(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Return the records, under today's names for what earlier formats identified in other ways.

    Format 1 had a hash of a user's module in the configuration, and 1 and 1.0 were two settings.
    """
    aliases, planned = aliases_of(plans), {plan["config_id"] for plan in plans}
    configs = records.drop_duplicates("config_id")
    for config_id, config in zip(configs["config_id"], configs["config"], strict=True):
        parts = json.loads(config)
        today = digest(parts | {"source": "", "params": plain(parts["params"])})
        if today != config_id and today in planned:
            aliases[config_id] = today
    if not aliases:
        return records
    renamed = {
        column: [aliases.get(old, old) for old in records[column].tolist()]
        for column in ("fingerprint", "config_id")
    }
    return records.assign(**renamed).astype(dict.fromkeys(renamed, str))
