"""The single rule for staleness: a record is up to date if its inputs match the current ones.

An input that cannot be checked on disk, such as a notebook's function or an array, is assumed to be
unchanged since the latest run.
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

# The two reasons for staleness that are not the name of a changed input.
OTHER_DATA, FAILED_RECHECK = "its data", "the recheck"
_SHARED_KINDS = (
    Kind.FILE,
    Kind.SCRIPT,
    Kind.NOTEBOOK,
)  # kinds of input that several methods may use


class StalenessChecker:
    """Compares a folder's records with the current inputs of their methods and data sets.

    ``coming`` holds the plans of a run that is about to start. ``brief`` is passed to
    ``Store.read``.
    """

    def __init__(self, store: Store, coming: Sequence[Plan] = (), brief: bool = False) -> None:
        self.disk = InputsOnDisk(store.base)
        plans = store.read_plans([replace(plan, time=math.inf) for plan in coming])
        self.records = store.read(brief, plans)
        self._is_marked = store.is_marked_stale(self.records)
        # Sort the plans whose YAML files are unchanged last, so that reverting an edit to a YAML
        # file makes the earlier plans current again.
        edits = {plan: self.disk.changed(plan.settings_files) for plan in plans}
        self.plans = sorted(plans, key=lambda plan: not edits[plan])
        self._edited_files = {(plan.method, plan.data_key): edits[plan] for plan in self.plans}
        self._latest = self._find_latest_inputs()
        # The inputs of each configuration in the latest run, if they are known to be current.
        self._planned = {
            plan.configuration.id: plan.code
            for plan in plans
            if plan.time == plans[-1].time and (coming or self._matches_disk(plan.code))
        }
        self._fingerprints, self._lost_data = self._find_current_data(plans)
        self._changed_inputs = cache(self._find_changed_inputs)

    def changes(self, config_id: str, config: str, code: str, problem: str, data: str) -> list[str]:
        """Return the reasons why a fit is stale, or an empty list if the fit is up to date.

        The arguments are columns of the fit's record. ``data`` is the problem's fingerprint.
        """
        identity = Identity.parsed(config)
        if self._fingerprints.get((identity.data_key, problem), data) != data:
            return [OTHER_DATA]
        return self._changed_inputs(config_id, identity, code)

    def changes_of_records(self) -> pd.Series:
        """Return, for each record, the list of reasons why it is stale."""
        # Records that agree in these columns have the same reasons, so check each group once.
        groups = self.records.groupby(
            ["config_id", "code", "problem", "fingerprint"], sort=False
        ).ngroup()
        reasons = [
            self.changes(fit.config_id, fit.config, fit.code, fit.problem, fit.fingerprint)
            for fit in self.records[~groups.duplicated()].itertuples()
        ]
        # A record that is stale only because of a stale mark goes into an extra group.
        has_changes = map_distinct(groups, reasons.__getitem__).astype(bool)
        groups = groups.mask(self._is_marked & ~has_changes, len(reasons))
        reasons.append([FAILED_RECHECK])
        return map_distinct(groups, reasons.__getitem__)

    def _find_changed_inputs(self, config_id: str, identity: Identity, code: str) -> list[str]:
        """Return the code inputs, or else the YAML files, that have changed since a fit."""
        inputs = parse_inputs(code)
        planned = self._planned.get(config_id)
        if planned:
            # All current inputs are known, so an added or removed input is a change too.
            now = self.disk.versions(inputs | planned) | planned
            changed = differences(inputs, now) or sorted((inputs.keys() ^ now.keys()) - {WEIGHTS})
        else:
            now = self._latest[identity.method] | self.disk.versions(inputs)
            changed = [name for name in inputs if now.get(name, inputs[name]) != inputs[name]]
        return changed or self._edited_files.get((identity.method, identity.data_key), [])

    def _matches_disk(self, inputs: Inputs) -> bool:
        """Return whether every input that can be checked on the disk has its recorded version."""
        now = self.disk.versions(inputs)
        on_disk = (item for item in unpack(inputs) if item.kind not in (Kind.GIVEN, Kind.NOTEBOOK))
        return all(now.get(item.key) == item.version for item in on_disk)

    def unchecked(self, records: pd.DataFrame) -> pd.Series:
        """Return a mask of the records whose code or data files cannot be checked on disk."""

        @cache
        def has_unverified_code(code: str) -> bool:
            unverified = parse_inputs(code).keys() - self.disk.versions(parse_inputs(code)).keys()
            return not all(Input.parse(name).kind is Kind.GIVEN for name in unverified)

        mask = map_distinct(records["code"], has_unverified_code).astype(bool)
        if self._lost_data:
            problem_keys = zip(
                (Identity.parsed(config).data_key for config in records["config"]),
                records["problem"],
                strict=True,
            )
            mask |= np.array([key in self._lost_data for key in problem_keys], bool)
        return mask

    def _find_latest_inputs(self) -> defaultdict[str, Inputs]:
        """Return each method's input versions in its latest run that agrees with the disk."""
        times = self.records.groupby(["method", "code"])["finished"].max()
        runs = [(time, method, parse_inputs(code)) for (method, code), time in times.items()]
        runs += [(plan.time, plan.method, plan.code) for plan in self.plans]
        per_setting = {name for plan in self.plans for name in plan.per_setting}
        # `own` has the versions that each method itself last ran with. `latest` also has the edits
        # that were seen in the runs of other methods.
        own: defaultdict[str, Inputs] = defaultdict(dict)
        latest: defaultdict[str, Inputs] = defaultdict(dict)
        for _, method, inputs in sorted(runs, key=lambda run: run[0]):
            names = set() if self.disk.changed(inputs) else inputs.keys() - per_setting
            for name in names:
                # An edit seen in one method's run applies to every method that used the previous
                # version of the same input.
                if name in own[method] and Input.parse(name).kind in _SHARED_KINDS:
                    for other in latest.values():
                        if other.get(name) == own[method][name]:
                            other[name] = inputs[name]
                own[method][name] = latest[method][name] = inputs[name]
            latest[method]["release"] = inputs.get("release", "a later one")
        for plan in self.plans:
            latest[plan.method][TARGET] = plan.code.get(TARGET, "")
        return latest

    def _find_current_data(self, plans: list[Plan]) -> tuple[dict[tuple[str, str], str], set]:
        """Return the current fingerprint of each problem, and the problems whose files are gone.

        Problems are keyed by (data key, problem name). The fingerprint is "" if the data has
        changed since it was last planned, so that no record matches.
        """
        newest = self.records[["config", "problem", "fingerprint", "finished"]]
        newest = newest.sort_values("finished").drop_duplicates(["config", "problem"], keep="last")
        problem_keys = zip(
            (Identity.parsed(config).data_key for config in newest["config"]),
            newest["problem"].tolist(),
            strict=True,
        )
        fingerprints = dict(zip(problem_keys, newest["fingerprint"].tolist(), strict=True))
        plan_edits = []
        lost: set[Any] = set()
        contents: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for plan in plans:
            data_key, files = plan.data_key, plan.data_files
            fingerprints |= {(data_key, name): "" for name in plan.problems}
            lost -= {(data_key, name) for name in files}
            lost |= {(data_key, name) for name in files if not self.disk.versions(files[name])}
            edited = {name for name in files if self.disk.changed(files[name])}
            plan_edits.append((plan, data_key, edited))
            for source, hashes in plan.contents.items():
                contents[source] |= {k: v for k, v in hashes.items() if k not in edited}
        for plan, data_key, edited in plan_edits:
            # New points make every version derived from the old points stale, such as a noisy one.
            for source, hashes in plan.contents.items():
                edited |= {name for name, _ in hashes.items() - contents[source].items()}
            for name, fingerprint in plan.problems.items():
                if name not in edited:
                    fingerprints[data_key, name] = fingerprint
        return fingerprints, lost
