"""Writes the results folder of a pack, whose records refer only to the packed files."""

import json
import posixpath
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ..inputs.modules import Inputs
from ..inputs.versions import PYTHON, InputsOnDisk, parse_inputs
from ..records.commands import RUNS, StoredCommand
from ..records.file_format import map_distinct
from ..records.location import absolute_path, input_path
from ..records.plan import Plan
from ..records.store import Store
from .anonymity import Anonymiser
from .layout import RESULTS, Layout

_JSON_COLUMNS = ("config", "about", "environment")
_TEXT_COLUMNS = ("dataset", "problem", "group", "method", "variant")
_FAILURE_KEYS = ("config_id", "problem", "fingerprint", "trial", "group", "kind")


class ResultsWriter:
    """Copies parts of a results folder into a pack that already has the user's files.

    Absolute paths in settings become relative to ``directory``, as they do in the commands.
    """

    def __init__(
        self, source: Store, pack: Path, layout: Layout, anonymiser: Anonymiser, directory: str
    ) -> None:
        self.store = Store(pack / RESULTS)
        self._source, self._layout, self._anonymiser = source, layout, anonymiser
        self._directory = directory
        self._source_disk, self._packed_disk = (
            InputsOnDisk(source.base),
            InputsOnDisk(self.store.base),
        )
        self._text = cache(self._clean_text)
        self._input = cache(self._packed_input)

    def write_records(self, records: pd.DataFrame) -> None:
        """Write the records as one file."""
        columns = {name: map_distinct(records[name], self._text) for name in _TEXT_COLUMNS}
        columns |= {name: map_distinct(records[name], self._clean_json) for name in _JSON_COLUMNS}
        columns["code"] = map_distinct(
            records["code"],
            lambda code: json.dumps(self._convert_inputs(parse_inputs(code)), sort_keys=True),
        )
        self.store.add(records.assign(**columns))

    def write_plans(self, plans: list[Plan]) -> None:
        """Write the plans in their order."""
        for number, plan in enumerate(plans):
            data_files = {
                name: self._convert_inputs(files) for name, files in plan.data_files.items()
            }
            stored = replace(
                plan,
                code=self._convert_inputs(plan.code),
                settings_files=self._convert_inputs(plan.settings_files),
                data_files=data_files,
                origins=dict.fromkeys(plan.origins, ""),  # a hash could confirm a guessed path
            ).stored()
            stored |= {name: self._clean_json(stored[name]) for name in ("config", "about")}
            content = self._clean_values(stored) | {"time": plan.time, "number": number}
            self._write_note("plans", number, content)

    def write_failures(self, config_ids: Collection[str]) -> None:
        """Write the failures of these configurations, without their tracebacks."""
        for number, note in enumerate(self._source.failure_notes()):
            if note["config_id"] in config_ids:
                content = self._clean_values(
                    {key: note[key] for key in _FAILURE_KEYS if key in note}
                )
                message = self._layout.make_relative(note["message"], self._directory)
                content["message"] = self._anonymiser.redacted(message)
                if "code" in note:
                    content["code"] = self._convert_inputs(note["code"])
                self._write_note("failures", number, content)

    def write_commands(self, commands: list[StoredCommand]) -> None:
        """Write commands whose paths are already those of the pack."""
        for number, command in enumerate(commands, 1):
            command.write(self.store.folder / RUNS / str(number))

    def _write_note(self, kind: str, number: int, content: object) -> None:
        (self.store.folder / kind).mkdir(exist_ok=True)
        (self.store.folder / kind / f"{number:06d}.json").write_text(json.dumps(content), "utf-8")

    def _convert_inputs(self, inputs: Inputs) -> Inputs:
        return dict(filter(None, (self._input(*pair) for pair in inputs.items())))

    def _packed_input(self, name: str, version: str) -> tuple[str, str] | None:
        """Return an input's name and version in the pack, or None for a file that is not packed."""
        stored = input_path(name)
        if stored is None:
            return self._text(name), self._text(version)
        place = self._layout.place(absolute_path(self._source.base, stored))
        if place is None:
            return None
        new_name = name.replace(f" {stored}", f" {posixpath.relpath(place, RESULTS)}", 1)
        packed = self._packed_disk.versions(PYTHON | {new_name: version}).get(new_name)
        if packed is None:
            return None
        # The packed file differs from the user's if it had absolute paths.
        is_current = self._source_disk.versions(PYTHON | {name: version}).get(name) == version
        return new_name, packed if is_current else version

    def _clean_text(self, text: str) -> str:
        text = self._anonymiser.without_paths(self._layout.make_relative(text, self._directory))
        self._anonymiser.check_text(text, "a name or a setting in the records")
        return text

    def _clean_json(self, text: str) -> str:
        """Clean the strings in a JSON text. Unchanged content keeps its exact serialisation."""
        content = json.loads(text)
        cleaned = self._clean_values(content)
        return text if json.dumps(cleaned) == json.dumps(content) else json.dumps(cleaned)

    def _clean_values(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {self._text(key): self._clean_values(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self._clean_values(item) for item in value]
        return self._text(value) if isinstance(value, str) else value
