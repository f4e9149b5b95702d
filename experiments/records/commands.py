"""The commands that produced a results folder. Each command has a subfolder of ``runs/``."""

import logging
from dataclasses import asdict, dataclass, field, fields
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from .atomic import write_atomically

RUNS = "runs"
_FILE_NAME = "command.yaml"
# Use PyYAML's C loader and dumper if available, since a command may list thousands of problems.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_log = logging.getLogger(__name__)


class Caller(StrEnum):
    """The kind of program that started a run."""

    COMMAND = "rcur run"
    SCRIPT = "script"
    INTERACTIVE = "notebook or console"


@dataclass(frozen=True)
class FitGroup:
    """The fits of configurations that have the same problems and the same number of trials."""

    configurations: list[str]
    trials: int
    problems: list[str]


@dataclass(frozen=True)
class StoredCommand:
    """The information needed to repeat a run. Paths are relative to the results folder's base."""

    caller: Caller
    command_line: str  # as it was typed
    arguments: list[str]  # for `rcur run`, or for `python` if the caller is a script
    directory: str  # the working directory
    absolute_directory: str  # the working directory as an absolute path, at the time of the run
    results_dir: str
    data_dirs: list[str] = field(default_factory=list)  # the folders searched for benchmark data
    python_path: list[str] = field(default_factory=list)  # folders of the user's modules
    # File versions by path. `code` has the script, its modules and the YAML files. `files_read` has
    # the other files that the script read.
    code: dict[str, str] = field(default_factory=dict)
    files_read: dict[str, str] = field(default_factory=dict)
    has_arrays: bool = False  # whether the script gave its data as arrays
    has_other_folders: bool = False  # whether the script also wrote to other results folders
    time: float = 0.0
    fits: list[FitGroup] = field(default_factory=list)

    def write(self, run_folder: Path) -> None:
        """Write the command to ``command.yaml`` in the run's folder."""
        content = asdict(self) | {"caller": self.caller.value}
        write_atomically(run_folder / _FILE_NAME, as_yaml(content))


def as_yaml(content: Any) -> str:
    """Serialise built-in Python values as YAML, keeping the order of the keys."""
    return str(yaml.dump(content, Dumper=_DUMPER, sort_keys=False, allow_unicode=True))


def match_command_fits(command: StoredCommand, records: pd.DataFrame) -> np.ndarray:
    """Return a mask of the records that a command would produce in an empty results folder."""
    mask = np.zeros(len(records), bool)
    for group in command.fits:
        mask |= (
            records["config_id"].isin(group.configurations)
            & records["problem"].isin(group.problems)
            & (records["trial"] < group.trials)
        ).to_numpy()
    return mask


def read_commands(folder: Path) -> list[StoredCommand]:
    """Return the commands of a results folder, oldest first."""
    field_names = {command_field.name for command_field in fields(StoredCommand)}
    commands = []
    for path in sorted(folder.glob(f"{RUNS}/*/{_FILE_NAME}")):
        try:
            stored = yaml.load(path.read_bytes(), _LOADER)
            values = {key: value for key, value in stored.items() if key in field_names}
            values["caller"] = Caller(values["caller"])
            values["fits"] = [FitGroup(**group) for group in values["fits"]]
            commands.append(StoredCommand(**values))
        except (yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError):
            _log.warning("%s is damaged, and is ignored. It holds no results.", path)
    return sorted(commands, key=lambda command: command.time)
