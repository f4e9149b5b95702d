"""Assembles a pack in a folder: the user's files, the results, the checksums, the instructions."""

import os
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...conf.catalog import FOLDER
from ..records.commands import Caller, StoredCommand
from ..records.location import absolute_path
from ..records.store import Store
from ..reporting.folder_tables import write_tables
from ..tables.escape import csv_text
from . import instructions
from .anonymity import Anonymiser
from .files import Files, read_text, sha256, sort_files
from .layout import RESULTS, Layout
from .requirements import package_versions, rcur_source
from .results import ResultsWriter
from .selection import Selection, select


@dataclass(frozen=True)
class Summary:
    """The contents and omissions of a pack, as reported to its author."""

    fits: int
    commands: list[str]
    files: list[str]  # the paths of the user's files within the pack
    rewritten: list[str]  # the files whose absolute paths were made relative
    omissions: list[str]
    disclosures: list[str]  # where the pack has a name or an absolute path


def assemble(store: Store, pack: Path, with_data: bool, include: Sequence[str]) -> Summary:
    """Write a pack of a results folder into an empty folder."""
    summary = _write_all_but_tables(store, pack, with_data, include)
    # The tables are made from the packed records, after the original records have been freed.
    packed = Store(pack / RESULTS)
    runs = write_tables(packed, just_run={plan.method for plan in packed.read_plans()})
    assert runs is not None
    problems = runs.records[["dataset", "problem", "fingerprint"]].drop_duplicates()
    problems = problems.assign(
        **{key: problems[key].map(csv_text) for key in ("dataset", "problem")}
    )
    problems.to_csv(pack / "checksums" / "problems.csv", index=False, lineterminator="\n")
    return summary


def _write_all_but_tables(
    store: Store, pack: Path, with_data: bool, include: Sequence[str]
) -> Summary:
    selection, base = select(store), store.base
    records, commands = selection.records, selection.commands
    directories = [absolute_path(base, command.directory) for command in commands]
    project = os.path.commonpath(directories) if directories else str(base.parent)
    directory = directories[-1] if directories else project
    files = sort_files(selection, base, project, with_data, include)
    texts = {path: text for path in sorted(files.code) if (text := read_text(path)) is not None}
    layout, data_dirs = _make_layout(selection, base, project, files, texts.values())
    anonymiser = Anonymiser(project)

    rewritten = []
    for path in sorted(files.packed):
        # MATLAB code runs in its own folder.
        start = os.path.dirname(path) if path.endswith(".m") and path in texts else directory
        start = start if layout.place(start) else directory
        text = layout.make_relative(texts[path], start) if path in texts else None
        _copy_file(path, pack, layout.place_of(path), text, anonymiser)
        if text != texts.get(path):
            rewritten.append(layout.place_of(path))
    places = {layout.place_of(path) for path in files.packed}
    links = [layout.place_of(path) for path in data_dirs]
    repeat = instructions.plan_repeat(commands, base, layout, places, links)
    for command in repeat.stored:
        anonymiser.check_text(command.command_line, "a command")

    writer = ResultsWriter(store, pack, layout, anonymiser, directory)
    writer.write_records(records)
    writer.write_plans(selection.plans)
    writer.write_failures({plan.configuration.id for plan in selection.plans})
    writer.write_commands(repeat.stored)
    _write_checksums(pack, files, layout, records)

    source, repeated = rcur_source(), records[["config_id", "wall_seconds"]][selection.is_repeated]
    omissions = [*selection.omissions, *_omitted_files(files, layout)]
    if source.edited:
        omissions.append(
            f"The changes to RCUR itself are not packed: {_format_names(source.edited)}."
        )
    public = [anonymiser.redacted(sentence) for sentence in omissions]
    instructions.write_requirements(pack, package_versions(records, files.code), source)
    instructions.write_rerun_script(pack, repeat, repeated, source.version)
    instructions.write_readme(pack, records, repeat, repeated["wall_seconds"].sum(), source, public)
    return Summary(
        fits=len(records),
        commands=list(dict.fromkeys(command.command_line for command in repeat.stored)),
        files=sorted(places),
        rewritten=rewritten,
        omissions=omissions,
        disclosures=list(dict.fromkeys(anonymiser.findings)),
    )


def _make_layout(
    selection: Selection, base: Path, project: str, files: Files, texts: Iterable[str]
) -> tuple[Layout, list[str]]:
    """Return the layout, and the folders in which the scripts look for benchmarks."""
    commands = selection.commands
    words = (word for command in commands for word in instructions.portable_arguments(command))
    text = "\n".join([*words, *texts])
    scripts = [command for command in commands if command.caller is Caller.SCRIPT]
    data_dirs = []
    if instructions.list_benchmarks(selection.records):
        data_dirs = sorted(
            {path for command in scripts for path in _data_dirs(command, base, text)}
        )
    layout = Layout(
        project,
        [
            *files.packed,
            *files.needed,
            *data_dirs,
            *(absolute_path(base, command.results_dir) for command in scripts),
        ],
        text,
        {absolute_path(base, path) for command in commands for path in command.python_path},
        {one.absolute_directory: absolute_path(base, one.directory) for one in commands},
    )
    return layout, data_dirs


def _data_dirs(script: StoredCommand, base: Path, text: str) -> list[str]:
    """Return the data folders that a script names. rerun.py sets RCUR_DATA for the others."""
    directory = absolute_path(base, script.directory)
    named = (path for path in script.data_dirs if os.path.basename(path) in text)
    return [path.replace(script.absolute_directory, directory, 1) for path in named]


def _copy_file(path: str, pack: Path, place: str, text: str | None, anonymiser: Anonymiser) -> None:
    """Copy a file, or write its rewritten text, and record anything that reveals the author."""
    target = pack / place
    target.parent.mkdir(parents=True, exist_ok=True)
    anonymiser.check_text(place, "the name of a file")
    if text is None:
        shutil.copyfile(path, target)
        anonymiser.check_bytes(target, path)
    else:
        target.write_bytes(text.encode("utf-8", "surrogateescape"))
        anonymiser.check_text(text, path, has_lines=True)
    shutil.copymode(path, target)


def _write_checksums(pack: Path, files: Files, layout: Layout, records: pd.DataFrame) -> None:
    folder = pack / "checksums"
    folder.mkdir()
    # Code is hashed as packed, since its paths may have been rewritten.
    code = {place: pack / place for place in map(layout.place_of, files.code)}
    data = {layout.place_of(path): Path(path) for path in files.data | files.needed}
    for name, paths in (("code", code), ("data", data)):
        lines = (f"{sha256(path)}  {place}\n" for place, path in sorted(paths.items()))
        (folder / f"{name}.sha256").write_text("".join(lines), "utf-8", newline="\n")
    for name in instructions.list_benchmarks(records):
        shutil.copyfile(FOLDER / "dataset" / f"{name}.sha256", folder / f"{name}.sha256")


def _omitted_files(files: Files, layout: Layout) -> list[str]:
    """Return sentences on the withheld files, and on packed files that the code may not find."""
    by_reason: dict[str, list[str]] = {}
    for path, reason in files.withheld.items():
        place = layout.place(path) if path in files.needed else None
        by_reason.setdefault(reason, []).append(place or os.path.basename(path))
    sentences = [
        f"Not packed: {_format_names(names)} ({reason})." for reason, names in by_reason.items()
    ]
    if lost := [layout.place_of(path) for path in layout.unreachable if path in files.packed]:
        sentences.append(
            f"The code may not find {_format_names(lost)}, since it looks outside the "
            "project's folder."
        )
    return sentences


def _format_names(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
