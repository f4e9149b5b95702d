"""``Input``: one thing that a fit's result rests on, such as a file or a package."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

Inputs = dict[str, str]  # the stored form: the version of each input, by its key


class Kind(Enum):
    """What an input is. The value starts its key."""

    FILE = "file "
    SCRIPT = "script "  # a definition in the calling script, named PATH:NAME
    SETTINGS = "settings "  # a YAML file
    PACKAGE = "package "
    NOTEBOOK = "function "  # a function that no file defines
    GIVEN = "given "  # what only a run can report, such as the values in an object
    BUILT_IN = ""  # Python, a numerical library, or a module of rcur


class Input(NamedTuple):
    """An input's kind and name, and its version if that is known."""

    kind: Kind
    name: str
    version: str = ""

    @classmethod
    def parse(cls, key: str, version: str = "") -> "Input":
        """Return the input that is stored under a key."""
        kind = next(kind for kind in Kind if key.startswith(kind.value))
        return cls(kind, key.removeprefix(kind.value), version)

    @property
    def key(self) -> str:
        """The text under which records store the version."""
        return self.kind.value + self.name

    @property
    def path(self) -> str | None:
        """The path of the user's file that holds the input, if there is one."""
        if self.kind is Kind.SCRIPT:
            return self.name.rpartition(":")[0]
        return self.name if self.kind in (Kind.FILE, Kind.SETTINGS) else None


def pack(inputs: Iterable[Input]) -> Inputs:
    """Return inputs in their stored form."""
    return {one.key: one.version for one in inputs}


def unpack(inputs: Inputs, *kinds: Kind) -> list[Input]:
    """Return stored inputs as objects: all of them, or those of the given kinds."""
    found = (Input.parse(key, version) for key, version in inputs.items())
    return [one for one in found if not kinds or one.kind in kinds]
