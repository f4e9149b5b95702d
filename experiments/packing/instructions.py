"""Writes a pack's README.md, rerun.py and requirements.txt."""

import posixpath
import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

import jinja2
import pandas as pd

from ...datasets.download.fetch import downloadable
from ..config.keys import parse_key
from ..records.commands import Caller, StoredCommand
from ..records.location import absolute_path
from . import rerun
from .layout import RESULTS, Layout
from .requirements import RcurSource, environments

# Settings that describe the author's machine, and do not apply on a reader's.
_MACHINE_KEYS = ("results_dir", "data_dir", "dataset.data_dir", "engine", "hydra/launcher")
_MACHINE_KEY_PREFIXES = ("engine.", "hydra.launcher", "hydra.sweep.", "hydra.job", "hydra/")
_TITLES = {
    "rcur": "RCUR",
    "python": "Python",
    "blas": "BLAS",
    "octave": "Octave",
    "octave_blas": "Octave's BLAS",
    "system": "system",
    "cpu": "processor",
}


@dataclass(frozen=True)
class Repeat:
    """The commands of a pack, as its results folder stores them and as rerun.py runs them."""

    stored: list[StoredCommand]
    commands: list[rerun.Command]
    fresh_results: str
    data_links: list[str]


def portable_arguments(command: StoredCommand) -> list[str]:
    """Return a command's arguments without the settings that concern only the author's machine."""
    if command.caller is not Caller.COMMAND:
        return command.arguments
    return [
        word
        for word in command.arguments
        if parse_key(word) not in _MACHINE_KEYS
        and not parse_key(word).startswith(_MACHINE_KEY_PREFIXES)
    ]


def plan_repeat(
    commands: list[StoredCommand], base: Path, layout: Layout, places: set[str], links: list[str]
) -> Repeat:
    """Rewrite the commands with paths inside the pack. ``places`` lists the packed files."""
    scripts = [command for command in commands if command.caller is Caller.SCRIPT]
    # A script may read its results back, so they go where it would put them.
    fresh = layout.place_of(absolute_path(base, scripts[-1].results_dir)) if scripts else RESULTS
    stored, repeated = [], []
    for command in commands:
        directory = absolute_path(base, command.directory)
        packed_directory = layout.place_of(directory)
        arguments = [layout.make_relative(word, directory) for word in portable_arguments(command)]
        folders = (layout.place(absolute_path(base, path)) for path in command.python_path)
        python_path = [
            folder
            for folder in folders
            if any(place.startswith(f"{folder}/") and place.endswith(".py") for place in places)
        ]
        if command.caller is Caller.COMMAND:
            line = shlex.join(["rcur", "run", *arguments])
            # -P keeps the working directory off Python's path, as the rcur command does.
            results = f"results_dir={posixpath.relpath(fresh, packed_directory)}"
            words, redirect = ["-P", "-m", "rcur", "run", *arguments, results], False
        else:
            line, words = shlex.join(["python", *arguments]), arguments
            own_place = layout.place_of(absolute_path(base, command.results_dir))
            redirect = own_place != fresh or not command.has_other_folders
        rerun_command = rerun.Command(
            packed_directory, words, [str(folder) for folder in python_path], redirect
        )
        if rerun_command not in repeated:  # a script may call `run` many times
            repeated.append(rerun_command)
        bare = StoredCommand(command.caller, line, arguments, f"../{packed_directory}", "", ".")
        stored.append(replace(bare, time=command.time, fits=command.fits))
    return Repeat(stored, repeated, fresh, links)


def list_benchmarks(records: pd.DataFrame) -> list[str]:
    """Return the `rcur fetch` names of the benchmarks that the records use."""
    used = set(records["dataset"].unique())
    # yaleb_regrouped, for one, is made from the files of yaleb.
    return [name for name in downloadable() if used & {name, f"{name}_regrouped"}]


def write_rerun_script(pack: Path, repeat: Repeat, fits: pd.DataFrame, version: str) -> None:
    """Write rerun.py, with the commands and the time that ``fits`` took."""
    seconds = fits.groupby("config_id")["wall_seconds"]
    lines = [
        f"RCUR_VERSION = {version!r}",
        "COMMANDS = [",
        *(f"    {command!r}," for command in repeat.commands),
        "]",
        f"FRESH_RESULTS = {repeat.fresh_results!r}  # where the commands write",
        f"DATA_LINKS = {repeat.data_links!r}  # where a script looks for the benchmarks",
        f"FITS, SECONDS = {len(fits)}, {seconds.sum().sum():.2f}",
        f"CONFIGURATIONS, SECONDS_FOR_ONE_FIT_EACH = {seconds.ngroups}, {seconds.mean().sum():.2f}",
    ]
    template = Path(rerun.__file__).read_text("utf-8")
    block = re.compile(r"# BEGIN.*?# END", re.DOTALL)
    _write(pack / "rerun.py", block.sub(lambda _: "\n".join(lines), template, count=1))


def write_requirements(pack: Path, versions: dict[str, str], source: RcurSource) -> None:
    """Write requirements.txt. RCUR is only a comment there, since pip cannot get it by name."""
    lines = [f"# Also rcur=={source.version}; README.md says how to install it."]
    lines += [f"{name}=={version}" for name, version in versions.items()]
    _write(pack / "requirements.txt", "\n".join(lines) + "\n")


def write_readme(
    pack: Path,
    records: pd.DataFrame,
    repeat: Repeat,
    seconds: float,
    source: RcurSource,
    omissions: list[str],
) -> None:
    """Write README.md."""
    template = Path(__file__).with_name("README.md.jinja").read_text("utf-8")
    text = jinja2.Template(template, trim_blocks=True).render(
        fits=len(records),
        methods=records["method"].unique(),
        environment=environments(records),
        titles=_TITLES,
        source=source,
        benchmarks=list_benchmarks(records),
        duration=rerun.duration(seconds),
        commands=list(dict.fromkeys(command.command_line for command in repeat.stored)),
        omissions=omissions,
    )
    _write(pack / "README.md", text)


def _write(path: Path, text: str) -> None:
    path.write_text(text, "utf-8", newline="\n")
