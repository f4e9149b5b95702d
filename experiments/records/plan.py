"""``Plan``: what one job set out to do, as a results folder keeps it."""

from dataclasses import dataclass, field, fields
from typing import Any

from ..inputs.input import Inputs
from ..inputs.versions import without_scoring
from .configuration import Configuration
from .identity import Values


@dataclass(frozen=True, eq=False)
class Plan:
    """The stored form of a job. Its paths lead from the results folder."""

    configuration: Configuration
    trials: int
    problems: dict[str, str]  # the fingerprint of each, by its name
    origins: dict[str, str]  # a hash of where each of a user's problems lies
    aliases: dict[str, str]  # today's fingerprint of what format 1 knew by its exact bytes
    code: Inputs  # as far as they are known before a fit
    usual: Values  # the default settings of its method and its data
    settings_files: Inputs
    data_files: dict[str, Inputs]  # by problem
    contents: dict[str, dict[str, str]]  # by source, each problem's hash before any corruption
    grid: list[str]  # the ids of the method's settings in the same run, on the same data
    keeps_stale: bool
    withdrawn: list[str] = field(default_factory=list)  # problems whose files have left its folder
    time: float = 0.0
    per_setting: list[str] = field(default_factory=list)  # inputs that differ between its settings

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Plan":
        """Return the plan that a file of today's format holds."""
        values = {one.name: stored[one.name] for one in fields(cls) if one.name in stored}
        values["code"] = without_scoring(values["code"])
        return cls(Configuration.from_columns(stored), **values)

    def stored(self) -> dict[str, Any]:
        """Return the content of its file, but for the time."""
        unstored = ("configuration", "time", "per_setting")
        names = (one.name for one in fields(self) if one.name not in unstored)
        return self.configuration.columns | {name: getattr(self, name) for name in names}

    @property
    def method(self) -> str:
        """The method's name."""
        return self.configuration.method

    @property
    def data_key(self) -> str:
        """A text that is the same for all plans on the same data."""
        return self.configuration.identity.data_key
