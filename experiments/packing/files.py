"""Decides which of the user's files go into a pack, and which are withheld."""

import glob
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from ...conf.catalog import FOLDER, catalog
from ...datasets.download.cache import cache_folder
from ...datasets.download.digests import load_digests
from ..inputs.fingerprint import ABSENT
from ..inputs.modules import Inputs, Owner, find_owner
from ..inputs.versions import parse_inputs
from ..records.location import absolute_path, input_path
from .selection import Selection

_MAX_TEXT_BYTES = 2**22
_CODE_SUFFIXES = (".py", ".m", ".so", ".pyd")
_QUOTED = re.compile(r"""['"]([^'"\n]{1,200}\.\w{1,12})['"]""")
_OUTPUT_SUFFIXES = (".tex", ".pdf", ".png", ".svg", ".html", ".md", ".log")

# The reasons for withholding a file, as shown to the user.
OWN_DATA = "your own data, which data=true adds"
MAYBE_DATA = "the script reads it, and it may hold the data; data=true or include= adds it"
BENCHMARK = "it is part of a third party's benchmark"
HIDDEN = "it is hidden, and may hold a password; include= adds it"
NETWORK = "it is a pretrained network; include= adds it"
GONE = "it is no longer there"
UNSEEN = "the code names it, but no run was seen to read it; include= adds it"


@dataclass
class Files:
    """Absolute paths of the user's files."""

    code: set[str] = field(default_factory=set)  # with YAML files, weights and other inputs
    data: set[str] = field(default_factory=set)  # the data that is packed
    withheld: dict[str, str] = field(default_factory=dict)  # the reason for withholding each file

    @property
    def packed(self) -> set[str]:
        """The files that go into the pack."""
        return self.code | self.data

    @property
    def needed(self) -> set[str]:
        """The withheld files that a reader must get elsewhere, and can check by their hash."""
        reasons = (OWN_DATA, MAYBE_DATA, BENCHMARK)
        return {path for path, reason in self.withheld.items() if reason in reasons}


def sort_files(
    selection: Selection, base: Path, project: str, with_data: bool, include: Sequence[str]
) -> Files:
    """Classify the files that the records, the commands and ``include`` refer to."""
    plans, commands = selection.current_plans, selection.commands
    inputs = [parse_inputs(code) for code in selection.records["code"].unique()]
    inputs += [plan.code | plan.settings_files for plan in plans]
    code = _list_user_files(inputs, base)
    code |= {absolute_path(base, path) for command in commands for path in command.code}

    data_inputs = _list_user_files(
        (one for plan in plans for one in plan.data_files.values()), base
    )
    # Code among a data set's inputs is the user's loader.
    code |= {path for path in data_inputs if path.endswith(_CODE_SUFFIXES)}
    data = {path: OWN_DATA for path in data_inputs if not path.endswith(_CODE_SUFFIXES)}
    for command in commands:
        excluded_folders = [
            str(cache_folder()),
            *(one for one in command.data_dirs if _is_outside(one, project)),
        ]
        for path in (absolute_path(base, one) for one in command.files_read):
            if (
                path in code
                or path in data
                or not all(_is_outside(path, one) for one in excluded_folders)
            ):
                continue
            if _is_outside(path, project) and _is_hidden(path, project):
                continue  # a library's settings or cache
            if command.has_arrays and not path.endswith(_CODE_SUFFIXES):
                data[path] = MAYBE_DATA
            else:
                code.add(path)

    included = set()
    for pattern in include:
        if not (found := expand(os.path.abspath(os.path.expanduser(pattern)))):
            raise ValueError(f"include={pattern} names no file")
        included |= found

    files = Files()
    for path in sorted(code | data.keys() | included):
        if not os.path.isfile(path):
            files.withheld[path] = GONE
        elif not path.endswith(_CODE_SUFFIXES) and _is_benchmark(path):
            files.withheld[path] = BENCHMARK
        elif _is_hidden(path, project) and path not in included:
            files.withheld[path] = HIDDEN
        elif path not in data:
            files.code.add(path)
        elif with_data or path in included:
            files.data.add(path)
        else:
            files.withheld[path] = data[path]
    directories = {project, *(absolute_path(base, command.directory) for command in commands)}
    for path in _find_files_named_in_code(files.code, directories) - files.packed:
        files.withheld.setdefault(path, UNSEEN)
    for folder in _network_folders(selection, base):
        if files.packed.isdisjoint(expand(folder)):
            files.withheld[folder] = NETWORK
    return files


def expand(path: str) -> set[str]:
    """Return the set of files that a file path, a folder or a glob pattern refers to."""
    if os.path.isfile(path):
        return {path}
    matches = [path] if os.path.isdir(path) else glob.glob(path, recursive=True)
    found = (file for match in map(Path, matches) for file in (match, *match.rglob("*")))
    return {str(file) for file in found if file.is_file() and "__pycache__" not in file.parts}


def read_text(path: str) -> str | None:
    """Return the content of a small text file, or None for any other file.

    Bytes that are not UTF-8 survive, if the text is encoded with ``surrogateescape`` again.
    """
    if os.path.getsize(path) > _MAX_TEXT_BYTES:
        return None
    content = Path(path).read_bytes()
    if b"\0" in content or path.endswith((".pkl", ".pickle")):
        return None
    return content.decode("utf-8", "surrogateescape")


def sha256(path: str | Path) -> str:
    """Return the SHA-256 of a file."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _list_user_files(all_inputs: Iterable[Inputs], base: Path) -> set[str]:
    names = {name for inputs in all_inputs for name in inputs if inputs[name] != ABSENT}
    paths = {absolute_path(base, path) for path in map(input_path, names) if path}
    users = (path for path in paths if find_owner(path) is Owner.USER)
    return {file for path in users for file in expand(path) or [path]}


def _network_folders(selection: Selection, base: Path) -> Iterator[str]:
    """Yield each folder that a command gives as ``features=``."""
    for command in selection.commands:
        for key, _, value in (word.partition("=") for word in command.arguments):
            folder = os.path.join(absolute_path(base, command.directory), value.strip("'\""))
            if key == "features" and os.path.isfile(os.path.join(folder, "config.json")):
                yield os.path.normpath(folder)


def _is_outside(path: str, folder: str) -> bool:
    return not Path(path).is_relative_to(folder)


def _is_hidden(path: str, project: str) -> bool:
    """Return whether a file, or a folder that it does not share with the project, is hidden."""
    own_parts = set(Path(path).parts) - set(Path(project).parts)
    return any(part.startswith(".") for part in own_parts)


def _is_benchmark(path: str) -> bool:
    digests, folders = _load_benchmark_index()
    names = {part.lower().removesuffix(".zip") for part in Path(path).parts}
    return not folders.isdisjoint(names) or sha256(path) in digests


@cache
def _load_benchmark_index() -> tuple[set[str], set[str]]:
    """Return the hashes of the benchmarks' files, and the names of their folders."""
    lists = (load_digests(path.stem) for path in FOLDER.glob("dataset/*.sha256"))
    digests = {digest for one in lists for digest in one.by_path.values()}
    downloads = (keys["download"] for keys in catalog("dataset").values() if "download" in keys)
    folders = {download["folder"].lower() for download in downloads}
    return digests, folders - {"suite", "wide", "multi-view"}  # a user may choose these names too


def _find_files_named_in_code(code: set[str], directories: set[str]) -> set[str]:
    """Return the files named in string literals. Reads by MATLAB and C code cannot be traced."""
    found = set()
    for source in (path for path in code if path.endswith((".py", ".m"))):
        for name in _QUOTED.findall(read_text(source) or ""):
            for folder in (os.path.dirname(source), *directories):
                path = os.path.normpath(os.path.join(folder, name))
                with suppress(OSError):
                    if os.path.isfile(path) and not path.endswith(_OUTPUT_SUFFIXES):
                        found.add(path)
    return {path for path in found if find_owner(path) is Owner.USER}
