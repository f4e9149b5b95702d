"""``Plan``: the stored description of the fits that one job requested."""

from dataclasses import dataclass, field, fields
from typing import Any

from ..inputs.input import Inputs
from ..inputs.versions import without_scoring
from .configuration import Configuration
from .identity import Values


@dataclass(frozen=True, eq=False)
class Plan:
    """The stored form of a job. Paths are relative to the results folder's base.

    The field names are the keys of the plan's JSON file, so they must not be renamed.
    """

    configuration: Configuration
    trials: int
    problems: dict[str, str]  # each problem's fingerprint, by name
    origins: dict[str, str]  # a hash of the location of each of a user's problems
    aliases: dict[str, str]  # the current fingerprint for each format 1 hash of exact bytes
    code: Inputs  # the versions of the code inputs that are known before a fit
    usual: Values  # the default settings of the method and the data set
    settings_files: Inputs  # the versions of the YAML files
    data_files: dict[str, Inputs]  # the versions of each problem's data files
    contents: dict[str, dict[str, str]]  # by source, each problem's hash before any corruption
    grid: list[str]  # the ids of the method's configurations in the same run, on the same data
    keeps_stale: bool  # whether the job ran with stale=keep
    withdrawn: list[str] = field(default_factory=list)  # problems whose files were removed
    time: float = 0.0
    per_setting: list[str] = field(default_factory=list)  # inputs that vary within a sweep

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Plan":
        """Build a plan from the parsed JSON of a plan file in the current format."""
        values = {item.name: stored[item.name] for item in fields(cls) if item.name in stored}
        values["code"] = without_scoring(values["code"])
        return cls(Configuration.from_columns(stored), **values)

    def stored(self) -> dict[str, Any]:
        """Serialise the plan as a dictionary for its JSON file, without the time."""
        unstored = ("configuration", "time", "per_setting")
        names = (item.name for item in fields(self) if item.name not in unstored)
        return self.configuration.columns | {name: getattr(self, name) for name in names}

    @property
    def method(self) -> str:
        """The method's name."""
        return self.configuration.method

    @property
    def data_key(self) -> str:
        """A string that is equal for all plans on the same data."""
        return self.configuration.identity.data_key
