"""Chooses the records, plans and commands of a pack, and refuses if the code has changed."""

import os
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..inputs.fingerprint import ABSENT
from ..inputs.input import Kind, unpack
from ..inputs.modules import Owner, find_owner
from ..inputs.versions import PYTHON, format_input_names, parse_inputs
from ..records.commands import Caller, StoredCommand, match_command_fits, read_commands
from ..records.location import absolute_path, input_path
from ..records.names import IMPORTED
from ..records.plan import Plan
from ..records.shown import select_shown_records
from ..records.staleness import StalenessChecker
from ..records.store import Store
from ..running.invocation import file_version


@dataclass
class Selection:
    """The part of a results folder that goes into a pack."""

    records: pd.DataFrame  # the records that the tables show
    is_repeated: np.ndarray  # for each record, whether one of the commands repeats the fit
    plans: list[Plan]
    current_plans: list[Plan]  # the plans whose files are needed, even of removed methods
    commands: list[StoredCommand]  # oldest first
    omissions: list[str]  # a sentence on each method whose fits cannot be repeated


def select(store: Store) -> Selection:
    """Return what to pack. Raises ValueError if some fits were made by other code."""
    if not store.files():
        raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")
    if store.is_reference:
        raise ValueError(f"{store.folder} holds the bundled results, which come with RCUR")
    checker = StalenessChecker(store)
    shown, failures = select_shown_records(store, checker)
    if not len(shown):
        raise ValueError(f"{store.folder} holds no valid records; run again")
    _refuse_stale(shown, checker, store)
    _refuse_missing_code(shown, store)
    records = checker.records.loc[shown.index].reset_index(drop=True)
    commands, is_repeated, omissions = _choose_commands(records, store)

    ids = {*records["config_id"].unique(), *failures["config_id"]}
    methods = {*records["method"].unique(), *failures["method"]}
    ids |= {one for command in commands for group in command.fits for one in group.configurations}
    # A command still runs the methods that `rcur remove` has taken out of its results.
    removed = [plan for path in store.folder.glob("removed/*") for plan in Store(path).read_plans()]
    current = [
        plan
        for plan in (*checker.plans, *removed)
        if plan.configuration.id in ids
        and not checker.disk.changed(plan.code | plan.settings_files)
    ]
    plans = [plan for plan in checker.plans if plan.method in methods]
    return Selection(records, is_repeated, plans, current, commands, omissions)


def _refuse_stale(shown: pd.DataFrame, checker: StalenessChecker, store: Store) -> None:
    stale = shown[shown["outdated"]]
    if not len(stale):
        return
    fit = next(stale.itertuples())
    changes = checker.changes(fit.config_id, fit.config, fit.code, fit.problem, fit.fingerprint)
    cause = f" ({format_input_names(changes)})" if changes else ""
    raise ValueError(
        f"the code or the data has changed{cause} since {len(stale):,} fits of "
        f"{', '.join(stale['method'].unique())} were made. Undo the change, run them again, or "
        f"take them out with `rcur remove {fit.method} results_dir={store.folder}`"
    )


def _refuse_missing_code(shown: pd.DataFrame, store: Store) -> None:
    """Raise if code cannot be checked. Tables accept such records, with a note."""
    for method, code in shown[["method", "code"]].drop_duplicates().itertuples(index=False):
        inputs = parse_inputs(code)
        for name, version in inputs.items():
            stored = input_path(name)
            if stored is None or version == ABSENT or not stored.endswith((".py", ".m")):
                continue
            path = absolute_path(store.base, stored)
            if not os.path.exists(path) and "*" not in stored:
                raise ValueError(
                    f"{path}, which the fits of {method} used, is gone. If the project has moved, "
                    "repeat a run into this results folder, which then finds the code again"
                )
            if inputs.get("python") != PYTHON["python"] and find_owner(path) is Owner.USER:
                raise ValueError(
                    f"the fits of {method} were made with Python {inputs.get('python')}. Pack "
                    "them with that version, which alone can tell whether their code has changed"
                )


def _choose_commands(
    records: pd.DataFrame, store: Store
) -> tuple[list[StoredCommand], np.ndarray, list[str]]:
    """Return enough commands to repeat the records, a mask of those records, and omissions."""
    commands = read_commands(store.folder)
    changed = [_changed_files(command, store) for command in commands]
    usable = [
        command
        for command, files in zip(commands, changed, strict=True)
        if not files and command.caller is not Caller.INTERACTIVE
    ]
    chosen: list[StoredCommand] = []
    is_repeated = np.zeros(len(records), bool)
    for command in reversed(usable):  # a later command often includes the earlier ones
        mask = match_command_fits(command, records)
        if (mask & ~is_repeated).any():
            chosen.insert(0, command)
            is_repeated |= mask

    reasons = pd.Series("", records.index)
    lines = {(command.directory, *command.arguments) for command in usable}
    for command, files in zip(commands, changed, strict=True):
        mask = match_command_fits(command, records) & ~is_repeated
        if not mask.any():
            continue
        if command.caller is Caller.INTERACTIVE:
            reasons[mask] = "a notebook or a console made them, and its cells cannot be packed"
        elif (command.directory, *command.arguments) in lines:
            reasons[mask] = f"they are from an earlier version of {os.path.basename(files[0])}"
        else:
            raise ValueError(
                f"{files[0]} has changed since the fits. Undo the change, or run "
                f"`{command.command_line}` again; that reuses every fit that is still valid"
            )
    return chosen, is_repeated, _describe_omissions(records[~is_repeated], reasons)


def _changed_files(command: StoredCommand, store: Store) -> list[str]:
    versions = {
        absolute_path(store.base, path): version
        for path, version in (command.code | command.files_read).items()
    }
    code = {absolute_path(store.base, path) for path in command.code}
    return [
        path
        for path, version in versions.items()
        # A file that was read and is gone may have been a temporary one. It is listed later.
        if file_version(path) != version and (path in code or os.path.exists(path))
    ]


def _describe_omissions(records: pd.DataFrame, reasons: pd.Series) -> list[str]:
    counts: defaultdict[tuple[str, str], int] = defaultdict(int)
    columns = records[["method", "config", "code"]].assign(reason=reasons[records.index])
    for (method, config, code, reason), count in columns.value_counts(sort=False).items():
        if f'"target": "{IMPORTED}"' in config:
            reason = "their labels were imported"
        elif not reason and unpack(parse_inputs(code), Kind.NOTEBOOK):
            reason = "a notebook made them, and its cells cannot be packed"
        elif not reason:
            reason = "the folder has no command for them; run it again, which reuses the fits"
        counts[method, reason] += count
    return [
        f"{count:,} fits of {method} cannot be repeated: {reason}."
        for (method, reason), count in counts.items()
        if count
    ]
