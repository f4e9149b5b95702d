"""Plans and records of earlier releases, in today's terms. The files stay as they are."""

import json
from typing import Any

import pandas as pd

from .file_format import OWN_COLUMNS
from .names import IMPUTED, digest
from .plans import Plan

_USUAL = {"sampler": "uniform", "kappa": "inf"}  # for records that do not say


def upgraded_plan(plan: Plan) -> Plan:
    """Before format 3, a plan told only the class of its method apart, and not its defaults."""
    if "definitions" in plan:
        return plan
    target = json.loads(plan["config"])["target"]
    is_default = "target=" not in plan["variant"]
    definitions = {f"method {plan['method']}": target} if is_default else {}
    # The hash of a program's object covered its swept values too.
    return plan | {"definitions": definitions, "contents": {}, "own_parts": [target]}


def upgraded_about(about: dict[str, Any], settings: dict[str, Any], variant: str) -> dict[str, Any]:
    """Before format 3, only a record's label said which settings were not the defaults."""
    if "changed" in about:
        return about
    usual = about.get("usual", _USUAL)
    changed = [key for key in OWN_COLUMNS if settings.get(key, usual.get(key)) != usual.get(key)]
    changed += [key for key in settings if f", {key}=" in f", {variant}"]
    return about | {"changed": changed, "imputed": IMPUTED in variant}


def aliases_of(plans: list[Plan]) -> dict[str, str]:
    """Today's fingerprint of each simulated problem that format 1 knew by its exact bytes."""
    return {old: new for plan in plans for old, new in plan.get("aliases", {}).items()}


def with_aliases(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """The records, under today's names for what format 1 identified in other ways.

    Beside those fingerprints, it had a hash of a user's module in the configuration.
    """
    aliases, planned = aliases_of(plans), {plan["config_id"] for plan in plans}
    configs = records.drop_duplicates("config_id")
    for config_id, config in zip(configs["config_id"], configs["config"], strict=True):
        if (today := digest(json.loads(config) | {"source": ""})) in planned - {config_id}:
            aliases[config_id] = today
    if not aliases:
        return records
    renamed = {
        column: [aliases.get(old, old) for old in records[column].tolist()]
        for column in ("fingerprint", "config_id")
    }
    return records.assign(**renamed).astype(dict.fromkeys(renamed, str))
