"""Convert the plans and records of earlier releases to the current format.

The store converts while reading, so no other module deals with earlier formats. The files on disk
are not modified.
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

_FIRST_RELEASE = '{"release": "0.1.0"}'  # the `code` column for 0.1.0, which stored no versions
_DEFAULTS = {"sampler": "uniform", "kappa": "inf"}  # for records that store no defaults
# Fill values for the columns that earlier format versions lack.
_ADDED_COLUMNS = {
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


def upgrade_records(records: pd.DataFrame, columns: Collection[str]) -> pd.DataFrame:
    """Return one file's records with the given columns, and with the current keys in ``about``."""
    records = records.assign(
        **{name: _ADDED_COLUMNS[name] for name in columns if name not in records}
    )
    # Upgrade each distinct `about` value only once.
    groups = records.groupby(["config_id", "about"], sort=False).ngroup()
    abouts = list(map(_upgrade_about, records[~groups.duplicated()].to_dict("records")))
    return records.assign(about=map_distinct(groups, abouts.__getitem__))[list(columns)]


def _upgrade_about(row: dict[str, Any]) -> str:
    """Return the ``about`` JSON of a record or plan, with the keys that earlier formats lack."""
    about, variant = json.loads(row["about"]), f", {row['variant']}"
    settings = Identity.parsed(row["config"]).settings
    if "changed" not in about:  # before format 3, only the label had the changed settings
        defaults = about.get("usual", _DEFAULTS)
        changed = [k for k in OWN_COLUMNS if settings.get(k, defaults.get(k)) != defaults.get(k)]
        changed += [key for key in settings if f", {key}=" in variant]
        about |= {"changed": changed, "imputed": IMPUTED in variant}
    # Bundled records may list the changed keys in a different order from their variant label.
    # Reorder the keys that occur in the label to match.
    positions = [n for n, key in enumerate(about["changed"]) if f", {key}=" in variant]
    in_order = sorted(
        (about["changed"][n] for n in positions), key=lambda k: variant.find(f", {k}=")
    )
    for position, key in zip(positions, in_order, strict=True):
        about["changed"][position] = key
    about.setdefault("is_told", True)
    about.setdefault("method", catalog("method").get(row["method"], {}))
    return json.dumps(about)


def upgrade_plans(stored: list[dict[str, Any]]) -> list[Plan]:
    """Build plans from the parsed JSON of plan files of any format, oldest first.

    Plans before format 4 list no YAML files or data files.
    """
    plans = []
    defaults: defaultdict[tuple[str, str], Values] = defaultdict(dict)
    stored = sorted(stored, key=lambda content: (content["time"], content.get("number", 0)))
    for content in stored:
        identity = Identity.parsed(content["config"])
        defaults_key = identity.method, identity.data_key
        if "usual" not in content:
            about = _upgrade_about(content)
            # An old plan reveals only the defaults that its job left unchanged. Take the other
            # defaults from earlier plans.
            plan_defaults = {
                k: v for k, v in defaults[defaults_key].items() if k in identity.settings
            }
            changed = json.loads(about)["changed"]
            plan_defaults |= {k: v for k, v in identity.settings.items() if k not in changed}
            fallbacks = {"code": json.loads(_FIRST_RELEASE), "origins": {}, "aliases": {}}
            content = {
                "keeps_stale": False,
                **fallbacks,
                **content,
                "about": about,
                "usual": plan_defaults,
            }
            content |= {"settings_files": {}, "data_files": {}, "grid": []}
            content["contents"] = _upgrade_contents(content, stored)
            # Before format 3, the hash of a program's object covered its swept values too.
            content["per_setting"] = content.get("own_parts", [identity.target])
        defaults[defaults_key] = content["usual"]
        plans.append(Plan.from_stored(content))
    return plans


def _upgrade_contents(
    plan: dict[str, Any], stored: list[dict[str, Any]]
) -> dict[str, dict[str, str]]:
    """Return an old plan's ``contents``, with a hash for each problem.

    Format 3 stored a single hash of a user's loader, under an empty name, for all its problems.
    """
    contents = {}
    for source, hashes in plan.get("contents", {}).items():
        if "" in hashes:
            sharing = (other for other in stored if source in other.get("contents", {}))
            names = (name for other in sharing for name in other["problems"])
            contents[f"{source}, as a whole"] = dict.fromkeys(names, hashes[""])
        contents[source] = {name: value for name, value in hashes.items() if name}
    return contents


def with_aliases(records: pd.DataFrame, plans: list[Plan]) -> pd.DataFrame:
    """Return the records with old configuration ids and fingerprints replaced by current ones.

    Format 1 included a hash of the user's module in the configuration, and treated 1 and 1.0 as
    different settings.
    """
    aliases, planned = _collect_aliases(plans), {plan.configuration.id for plan in plans}
    configs = records.drop_duplicates("config_id")
    for config_id, text in zip(configs["config_id"], configs["config"], strict=True):
        identity = Identity.parsed(text)
        current_id = replace(identity, source="", params=normalise_numbers(identity.params)).id
        if current_id != config_id and current_id in planned:
            aliases[config_id] = current_id
    for column in ("fingerprint", "config_id"):
        if not aliases.keys().isdisjoint(records[column].unique()):
            renamed = map_distinct(records[column], lambda old: aliases.get(old, old))
            records = records.assign(**{column: renamed.astype(str)})
    return records


def plans_with_aliases(plans: list[Plan]) -> list[Plan]:
    """Return the plans with format 1 fingerprints replaced by the current fingerprints."""
    aliases = _collect_aliases(plans)
    return [
        replace(plan, problems={k: aliases.get(old, old) for k, old in plan.problems.items()})
        for plan in plans
    ]


def _collect_aliases(plans: list[Plan]) -> dict[str, str]:
    return {old: new for plan in plans for old, new in plan.aliases.items()}
