"""Store a run's command, composed configs and log in the results folder, in Hydra's layout.

runs/DATE_TIME_HASH/
    command.yaml            what `rcur pack` needs to repeat the run
    run.log                 what the run printed
    .hydra/overrides.yaml   the overrides as they were given
    .hydra/config.yaml      the composed config, if the run has one job
    0/.hydra/, 1/.hydra/    otherwise, the overrides and the config of each job

An exact repeat of an earlier run appends to that run's log.
"""

import atexit
import logging
import os
import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, Self, TextIO

from ...datasets.download.locate import data_roots
from ..config.composer import Composer
from ..inputs.modules import Owner, find_owner
from ..planning.jobs import Job
from ..records.commands import RUNS, Caller, FitGroup, StoredCommand, as_yaml
from ..records.location import relative_path
from ..records.names import digest, normalise_numbers
from ..records.store import Store
from .invocation import Invocation, file_version, script_files


class RunLog:
    """A context manager that copies stdout, stderr and log messages to the run's log file.

    Output is buffered in memory until ``add`` provides a results folder.
    """

    def __init__(self, invocation: Invocation, composer: Composer) -> None:
        self._invocation, self._composer = invocation, composer
        self._output = [f"--- {time.strftime('%Y-%m-%d %H:%M:%S')} {invocation.command_line}\n"]
        self._files: list[BinaryIO] = []
        self._is_closed = False
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        self._exits.enter_context(redirect_stdout(_Tee(sys.stdout, self)))
        self._exits.enter_context(redirect_stderr(_Tee(sys.stderr, self)))
        logger = logging.getLogger("rcur")
        if logger.hasHandlers():  # otherwise Python prints warnings to sys.stderr, which is copied
            handler = logging.StreamHandler(self)
            logger.addHandler(handler)
            self._exits.callback(logger.removeHandler, handler)
        script_files.is_paused = True  # files that the fits read are tracked in the records
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None:
            self.write(f"The run ended with {type(error).__name__}: {error}\n")
        self._is_closed = True  # a user's logger may still hold a reference to the stream
        self._exits.close()
        script_files.is_paused = False

    def write(self, text: str) -> None:
        """Append text to the log. Write errors are ignored, so that they cannot stop a run."""
        if self._is_closed:
            return
        if not self._files:
            self._output.append(text)
        for file in self._files:
            with suppress(OSError):
                file.write(text.encode(errors="replace"))

    def add(self, jobs: list[Job], store: Store) -> None:
        """Store the jobs' command and configs in a results folder, and open the log file there."""
        script_files.results_folders.add(os.path.abspath(store.folder))
        command = self._build_command(jobs, store)
        configs = [_build_job_config(job) for job in jobs]
        name = digest(repr(command), repr(configs))[:8]
        folder = next(store.folder.absolute().glob(f"{RUNS}/*_{name}"), None)
        if folder is None:
            folder = store.folder.absolute() / RUNS / f"{time.strftime('%Y-%m-%d_%H-%M-%S')}_{name}"
            self._write_configs(folder, jobs, configs)
        command = replace(command, time=time.time())
        command.write(folder)
        if command.caller is Caller.SCRIPT:
            atexit.register(_add_later_files, os.getpid(), command, folder, store)
        # The file is unbuffered, so a crash loses no output and a forked worker duplicates none.
        file = self._exits.enter_context((folder / "run.log").open("ab", buffering=0))
        file.write("".join(self._output).encode(errors="replace"))
        self._files.append(file)

    def _write_configs(self, folder: Path, jobs: list[Job], configs: list[dict[str, Any]]) -> None:
        files = {folder / ".hydra/overrides.yaml": as_yaml(list(self._invocation.overrides))}
        for number, (job, config) in enumerate(zip(jobs, configs, strict=True)):
            config_folder = folder / ".hydra" if len(jobs) == 1 else folder / str(number) / ".hydra"
            files.setdefault(
                config_folder / "overrides.yaml", as_yaml(list(job.settings.overrides))
            )
            files[config_folder / "config.yaml"] = as_yaml(config)
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, "utf-8")

    def _build_command(self, jobs: list[Job], store: Store) -> StoredCommand:
        invocation = self._invocation
        data_dirs = {root for job in jobs for root in data_roots(job.settings.data_dir)}
        command = StoredCommand(
            caller=invocation.caller,
            command_line=invocation.command_line,
            arguments=list(invocation.arguments),
            directory=relative_path(store.base, invocation.directory),
            absolute_directory=invocation.directory,
            results_dir=relative_path(store.base, store.folder),
            data_dirs=sorted(map(os.path.abspath, data_dirs)),
            python_path=[relative_path(store.base, path) for path in _find_import_folders(jobs)],
            code=_read_file_versions(self._composer.users_files(), store),
            has_arrays=any(job.settings.dataset.problems for job in jobs),
            fits=_group_fits(jobs),
        )
        return _add_script_files(command, store) if command.caller is Caller.SCRIPT else command


class _Tee:
    """A stream wrapper that copies everything written to a ``RunLog``."""

    def __init__(self, stream: TextIO, log: RunLog) -> None:
        self._stream, self._log = stream, log

    def write(self, text: str) -> int:
        if not text.startswith("\r"):  # skip the redraws of a progress bar
            self._log.write(text)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_stream"), name)


def _build_job_config(job: Job) -> dict[str, Any]:
    """Return a job's composed config, with a ``method`` section even for a Python object."""
    config = dict(job.settings.composed)
    if "method" not in config:  # a method given as a Python object has no YAML file
        identity = job.configuration.identity
        config["method"] = {"name": identity.method, "_target_": identity.target}
        config["method"] |= normalise_numbers(identity.params)
    return config


def _group_fits(jobs: list[Job]) -> list[FitGroup]:
    """Group the jobs that have the same problems and the same number of trials."""
    ids = defaultdict(list)
    for job in jobs:
        ids[job.trials, tuple(problem.name for problem in job.problems)].append(job.id)
    return [FitGroup(group, trials, list(names)) for (trials, names), group in ids.items()]


def _find_import_folders(jobs: list[Job]) -> list[str]:
    """Return the user's folders on ``sys.path``, and the folders of editable packages."""
    folders = [os.path.abspath(folder) for folder in sys.path]
    modules = {name: file for job in jobs for name, file in job.code.modules.items()}
    for name, file in modules.items():
        if "." not in name and file.endswith("__init__.py"):
            folders.append(os.path.dirname(os.path.dirname(file)))
    unique = dict.fromkeys(folders)
    return [path for path in unique if os.path.isdir(path) and find_owner(path) is Owner.USER]


def _read_file_versions(paths: Iterable[str], store: Store) -> dict[str, str]:
    """Return the version of each file, keyed by its path relative to the store's base."""
    return {relative_path(store.base, path): file_version(path) for path in paths}


def _add_script_files(command: StoredCommand, store: Store) -> StoredCommand:
    """Return the command with the files that the script has used so far.

    Files that the command already lists keep their recorded versions.
    """
    code = script_files.code()
    read = [path for path in script_files.read() if path not in code and not _is_result(path)]
    files_read = _read_file_versions(read, store)
    return replace(
        command,
        code=_read_file_versions(code, store) | command.code,
        files_read={path: command.files_read.get(path, now) for path, now in files_read.items()},
        has_other_folders=len(script_files.results_folders) > 1,
    )


def _is_result(path: str) -> bool:
    """Return whether a file is part of a results folder, which scripts read to make tables."""
    for folder in Path(path).parents[:3]:
        # A script may also store its results in the project's own folder, with results_dir=".".
        contains_script = Path(script_files.directory).is_relative_to(folder)
        if (folder / "records").is_dir() and not contains_script:
            return True
    return Path(path).parent.name in ("records", "plans", "truths", "failures")


def _add_later_files(process: int, command: StoredCommand, folder: Path, store: Store) -> None:
    """At exit, add the files that the script imported or read after the run to its command."""
    script_files.is_paused = True
    if os.getpid() == process and folder.is_dir():
        with suppress(OSError):
            complete = _add_script_files(command, store)
            if complete != command:
                complete.write(folder)
