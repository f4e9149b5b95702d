"""The one rule for which stored record counts: its inputs are the user's inputs as they are now.

An input that the disk cannot show, such as a notebook's function or an array, is taken to be as
the latest run had it.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..inputs.input import Input, Inputs, Kind, unpack
from ..inputs.versions import TARGET, WEIGHTS, InputsOnDisk, differences, parse_inputs
from .file_format import map_distinct
from .identity import Identity
from .plan import Plan
from .store import Store

# Two causes for which a record does not count, beside the names of inputs.
OTHER_DATA, FAILED_RECHECK = "its data", "the recheck"
_SHARED = (Kind.FILE, Kind.SCRIPT, Kind.NOTEBOOK)  # the inputs that several methods may use


class StalenessChecker:
    """A folder's records, and the inputs of its methods and data sets as they are now.

    ``coming`` has the plans of a run that is about to start, and ``brief`` is as in ``Store.read``.
    """

    def __init__(self, store: Store, coming: Sequence[Plan] = (), brief: bool = False) -> None:
        self.disk = InputsOnDisk(store.base)
        plans = store.read_plans([replace(plan, time=math.inf) for plan in coming])
        self.records = store.read(brief, plans)
        self._is_marked = store.is_marked_stale(self.records)
        # A YAML file that is edited and put back makes the earlier plans the latest again.
        edits = {plan: self.disk.changed(plan.settings_files) for plan in plans}
        self.plans = sorted(plans, key=lambda plan: not edits[plan])
        self._edited_files = {(plan.method, plan.data_key): edits[plan] for plan in self.plans}
        self._latest = self._latest_inputs()
        self._planned = {
            plan.configuration.id: plan.code
            for plan in plans
            if plan.time == plans[-1].time and (coming or self._confirms(plan.code))
        }
        self._fingerprints, self._lost_data = self._present_data(plans)
        self._other_inputs = cache(self._find_other_inputs)

    def changes(self, config_id: str, config: str, code: str, problem: str, data: str) -> list[str]:
        """Return what has changed since a fit with these values. It counts if nothing has."""
        identity = Identity.parsed(config)
        if self._fingerprints.get((identity.data_key, problem), data) != data:
            return [OTHER_DATA]
        return self._other_inputs(config_id, identity, code)

    def changes_of_records(self) -> pd.Series:
        """Return the ``changes`` of each record."""
        kinds = self.records.groupby(
            ["config_id", "code", "problem", "fingerprint"], sort=False
        ).ngroup()
        found = [
            self.changes(fit.config_id, fit.config, fit.code, fit.problem, fit.fingerprint)
            for fit in self.records[~kinds.duplicated()].itertuples()
        ]
        # A marked record that has no other change gets the extra kind at the end.
        is_only_marked = self._is_marked & ~map_distinct(kinds, found.__getitem__).astype(bool)
        return map_distinct(
            kinds.mask(is_only_marked, len(found)), [*found, [FAILED_RECHECK]].__getitem__
        )

    def _find_other_inputs(self, config_id: str, identity: Identity, code: str) -> list[str]:
        inputs = parse_inputs(code)
        if planned := self._planned.get(config_id):  # then all of its inputs are known
            now = self.disk.versions(inputs | planned) | planned
            changed = differences(inputs, now) or sorted((inputs.keys() ^ now.keys()) - {WEIGHTS})
        else:
            now = self._latest[identity.method] | self.disk.versions(inputs)
            changed = [name for name in inputs if now.get(name, inputs[name]) != inputs[name]]
        return changed or self._edited_files.get((identity.method, identity.data_key), [])

    def _confirms(self, inputs: Inputs) -> bool:
        """Return whether every input that can be checked on the disk has its recorded version."""
        now = self.disk.versions(inputs)
        on_disk = (one for one in unpack(inputs) if one.kind not in (Kind.GIVEN, Kind.NOTEBOOK))
        return all(now.get(one.key) == one.version for one in on_disk)

    def unchecked(self, records: pd.DataFrame) -> pd.Series:
        """Return a mask of the records with code or data files that the disk cannot show."""

        @cache
        def lacks_code(code: str) -> bool:
            lacking = parse_inputs(code).keys() - self.disk.versions(parse_inputs(code)).keys()
            return not all(Input.parse(name).kind is Kind.GIVEN for name in lacking)

        mask = map_distinct(records["code"], lacks_code).astype(bool)
        if self._lost_data:
            places = zip(
                (Identity.parsed(config).data_key for config in records["config"]),
                records["problem"],
                strict=True,
            )
            mask |= np.array([place in self._lost_data for place in places], bool)
        return mask

    def _latest_inputs(self) -> defaultdict[str, Inputs]:
        """Return each method's inputs as its latest run had them, if the disk allows that run."""
        times = self.records.groupby(["method", "code"])["finished"].max()
        runs = [(time, method, parse_inputs(code)) for (method, code), time in times.items()]
        runs += [(plan.time, plan.method, plan.code) for plan in self.plans]
        per_setting = {name for plan in self.plans for name in plan.per_setting}
        own: defaultdict[str, Inputs] = defaultdict(dict)
        latest: defaultdict[str, Inputs] = defaultdict(dict)
        for _, method, inputs in sorted(runs, key=lambda run: run[0]):
            for name in [] if self.disk.changed(inputs) else inputs.keys() - per_setting:
                # An edit that one method has met concerns all that shared the earlier version.
                if name in own[method] and Input.parse(name).kind in _SHARED:
                    for other in latest.values():
                        if other.get(name) == own[method][name]:
                            other[name] = inputs[name]
                own[method][name] = latest[method][name] = inputs[name]
            latest[method]["release"] = inputs.get("release", "a later one")
        for plan in self.plans:
            latest[plan.method][TARGET] = plan.code.get(TARGET, "")
        return latest

    def _present_data(self, plans: list[Plan]) -> tuple[dict[tuple[str, str], str], set]:
        """Return each problem's fingerprint, and the problems whose files are gone."""
        newest = self.records[["config", "problem", "fingerprint", "finished"]]
        newest = newest.sort_values("finished").drop_duplicates(["config", "problem"], keep="last")
        places = zip(
            (Identity.parsed(config).data_key for config in newest["config"]),
            newest["problem"].tolist(),
            strict=True,
        )
        now = dict(zip(places, newest["fingerprint"].tolist(), strict=True))
        usable = []
        lost: set[Any] = set()
        contents: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for plan in plans:
            data, files = plan.data_key, plan.data_files
            now |= {(data, name): "" for name in plan.problems}
            lost -= {(data, name) for name in files}
            lost |= {(data, name) for name in files if not self.disk.versions(files[name])}
            edited = {name for name in files if self.disk.changed(files[name])}
            usable.append((plan, data, edited))
            for source, hashes in plan.contents.items():
                contents[source] |= {k: v for k, v in hashes.items() if k not in edited}
        for plan, data, edited in usable:
            # New points outdate every form that was made from the old ones, such as a noisy one.
            for source, hashes in plan.contents.items():
                edited |= {name for name, _ in hashes.items() - contents[source].items()}
            kept = (item for item in plan.problems.items() if item[0] not in edited)
            now |= {(data, name): value for name, value in kept}
        return now, lost
