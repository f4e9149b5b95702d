"""Plans and records of earlier releases, in today's terms.

The store calls this as it reads, so no other module knows of them. The files stay as they are.
"""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...conf.catalog import catalog
from .file_format import FURTHER_SCORES, OWN_COLUMNS, map_distinct
from .identity import Identity, Values
from .names import IMPUTED, normalise_numbers
from .plan import Plan

_FIRST_RELEASE = '{"release": "0.1.0"}'  # the code of its records, since it kept no versions
_USUAL = {"sampler": "uniform", "kappa": "inf"}  # for records that do not say
# What the records of earlier versions have in the columns that they lack.
_ADDED = {
    "code": _FIRST_RELEASE,  # version 2
    "nmi": np.nan,
    "ari": np.nan,
    "unassigned": np.nan,  # version 3
    "graphs": False,
    "preserving_error_pct": np.nan,
    "connectivity": np.nan,
    "cut": False,  # version 4
    "histories": False,
    "history": "",
    "weights": "",  # version 5
    "cut_from": "",
    **dict.fromkeys(FURTHER_SCORES, np.nan),
}


def upgraded_records(records: pd.DataFrame, columns: Collection[str]) -> pd.DataFrame:
    """Return the records of one file with these columns, and with today's keys in ``about``."""
    records = records.assign(**{name: _ADDED[name] for name in columns if name not in records})
    kinds = records.groupby(["config_id", "about"], sort=False).ngroup()
    abouts = list(map(_about, records[~kinds.duplicated()].to_dict("records")))
    return records.assign(about=map_distinct(kinds, abouts.__getitem__))[list(columns)]


def _about(row: dict[str, Any]) -> str:
    about, variant = json.loads(row["about"]), f", {row['variant']}"
    settings = Identity.parsed(row["config"]).settings
    if "changed" not in about:  # before format 3, only the label had the changed settings
        usual = about.get("usual", _USUAL)
        changed = [k for k in OWN_COLUMNS if settings.get(k, usual.get(k)) != usual.get(k)]
        changed += [key for key in settings if f", {key}=" in variant]
        about |= {"changed": changed, "imputed": IMPUTED in variant}
    # The bundled records may list them in another order than their label does.
    places = [n for n, key in enumerate(about["changed"]) if f", {key}=" in variant]
    in_order = sorted((about["changed"][n] for n in places), key=lambda k: variant.find(f", {k}="))
    for place, key in zip(places, in_order, strict=True):
        about["changed"][place] = key
    about.setdefault("is_told", True)
    about.setdefault("method", catalog("method").get(row["method"], {}))
    return json.dumps(about)


def upgraded_plans(stored: list[dict[str, Any]]) -> list[Plan]:
    """Return a folder's plans, oldest first. Before format 4, none named the files behind it."""
    plans = []
    defaults: defaultdict[tuple[str, str], Values] = defaultdict(dict)
    stored = sorted(stored, key=lambda keys: (keys["time"], keys.get("number", 0)))
    for keys in stored:
        identity = Identity.parsed(keys["config"])
        place = identity.method, identity.data_key
        if "usual" not in keys:
            about = _about(keys)
            # It names only the defaults that its job left as they were. Earlier plans have others.
            usual = {k: v for k, v in defaults[place].items() if k in identity.settings}
            changed = json.loads(about)["changed"]
            usual |= {k: v for k, v in identity.settings.items() if k not in changed}
            lacking = {"code": json.loads(_FIRST_RELEASE), "origins": {}, "aliases": {}}
            keys = {"keeps_stale": False, **lacking, **keys, "about": about, "usual": usual}
            keys |= {"settings_files": {}, "data_files": {}, "grid": []}
            keys["contents"] = _contents(keys, stored)
            # Before format 3, the hash of a program's object covered its swept values too.
            keys["per_setting"] = keys.get("own_parts", [identity.target])
        defaults[place] = keys["usual"]
        plans.append(Plan.from_stored(keys))
    return plans


def _contents(keys: dict[str, Any], stored: list[dict[str, Any]]) -> dict[str, dict[str, str]]:
    """Format 3 had one hash of a user's loader, under an empty name, for all its problems."""
    contents = {}
    for source, hashes in keys.get("contents", {}).items():
        if "" in hashes:
            sharing = (other for other in stored if source in other.get("contents", {}))
            names = (name for other in sharing for name in other["problems"])
            contents[f"{source}, as a whole"] = dict.fromkeys(names, hashes[""])
        contents[source] = {name: value for name, value in hashes.items() if name}
    return contents


def with_aliases(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Return the records, under today's names for what earlier formats identified in other ways.

    Format 1 had a hash of a user's module in the configuration, and 1 and 1.0 were two settings.
    """
    aliases, planned = _aliases(plans), {plan.configuration.id for plan in plans}
    configs = records.drop_duplicates("config_id")
    for config_id, text in zip(configs["config_id"], configs["config"], strict=True):
        identity = Identity.parsed(text)
        today = replace(identity, source="", params=normalise_numbers(identity.params)).id
        if today != config_id and today in planned:
            aliases[config_id] = today
    for column in ("fingerprint", "config_id"):
        if not aliases.keys().isdisjoint(records[column].unique()):
            renamed = map_distinct(records[column], lambda old: aliases.get(old, old))
            records = records.assign(**{column: renamed.astype(str)})
    return records


def plans_with_aliases(plans: list[Plan]) -> list[Plan]:
    """Return the plans with today's fingerprints of the problems that format 1 knew otherwise."""
    aliases = _aliases(plans)
    return [
        replace(plan, problems={k: aliases.get(old, old) for k, old in plan.problems.items()})
        for plan in plans
    ]


def _aliases(plans: list[Plan]) -> dict[str, str]:
    return {old: new for plan in plans for old, new in plan.aliases.items()}
