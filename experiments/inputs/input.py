"""``Input``: one dependency of a fit's result, such as a file or a package."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple

Inputs = dict[str, str]  # the stored form: the version of each input, by its key


class Kind(Enum):
    """The type of an input. The enum value is the prefix of the input's stored key."""

    FILE = "file "
    SCRIPT = "script "  # a definition in the calling script, named PATH:NAME
    SETTINGS = "settings "  # a YAML file
    PACKAGE = "package "
    NOTEBOOK = "function "  # a function that no file defines
    GIVEN = "given "  # known only during a run, such as the values held by an object
    BUILT_IN = ""  # Python, a numerical library, or a module of rcur


class Input(NamedTuple):
    """An input's kind and name, and its version if known."""

    kind: Kind
    name: str
    version: str = ""

    @classmethod
    def parse(cls, key: str, version: str = "") -> "Input":
        """Split a stored key into the input's kind and name."""
        kind = next(kind for kind in Kind if key.startswith(kind.value))
        return cls(kind, key.removeprefix(kind.value), version)

    @property
    def key(self) -> str:
        """The key under which records store the input's version."""
        return self.kind.value + self.name

    @property
    def path(self) -> str | None:
        """The path of the user's file that contains the input, or None if there is no file."""
        if self.kind is Kind.SCRIPT:
            return self.name.rpartition(":")[0]
        return self.name if self.kind in (Kind.FILE, Kind.SETTINGS) else None


def pack(inputs: Iterable[Input]) -> Inputs:
    """Convert ``Input`` objects to the stored form, a dict from key to version."""
    return {item.key: item.version for item in inputs}


def unpack(inputs: Inputs, *kinds: Kind) -> list[Input]:
    """Convert stored inputs to ``Input`` objects, keeping only ``kinds`` if any are given."""
    items = (Input.parse(key, version) for key, version in inputs.items())
    return [item for item in items if not kinds or item.kind in kinds]
