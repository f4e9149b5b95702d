"""How a user names a method or a data set: ``lsr``, ``lsr:lam=1``, ``digits:added_noise=1``."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from ..records.configuration import Configuration, value_text
from ..records.identity import DATA
from ..records.recipes import RECIPE, requested_settings

TUNED, ORACLE = "tuned", "oracle"


def split_names(names: str | Iterable[str]) -> list[str]:
    """Return a list as it is, or a text parted at the commas that are not within brackets."""
    found = re.split(r",(?![^\[]*\])", names) if isinstance(names, str) else names
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Request:
    """A name, with the settings that follow it."""

    text: str
    name: str
    given: dict[str, str]
    choice: str = ""  # how one of its swept settings is chosen: TUNED or ORACLE
    group: str | None = None

    @property
    def is_swept(self) -> bool:
        """Whether it stands for all the swept settings, of which each problem gets one."""
        return bool(self.choice)

    @classmethod
    def of_method(cls, text: str, known: Collection[str]) -> "Request":
        """Parse a method's name. ``:tuned`` takes the best setting elsewhere, ``:oracle`` here."""
        name, words = _parts("method", text, known)
        choice = next((word for word in words if word in (TUNED, ORACLE)), "")
        given = _pairs(text, [_own_key(word) for word in words if word != choice])
        if RECIPE in given:
            given |= {k: value_text(v) for k, v in requested_settings(given[RECIPE]).items()}
        return cls(text, name, given, choice)

    @classmethod
    def of_data(cls, text: str, known: Collection[str]) -> "Request":
        """Parse a data set's name. ``NAME:group=G`` means one row of the data set's tables."""
        name, words = _parts("data set", text, known)
        given = _pairs(text, [word.removeprefix(DATA) for word in words])
        group = given.pop("group", None)
        return cls(text, name, {DATA + key: value for key, value in given.items()}, group=group)

    def has_values_of(self, config: Configuration) -> bool:
        """Return whether a configuration has the settings that were given."""
        return all(
            key in config.settings and _is_same(config.settings[key], text)
            for key, text in self.given.items()
        )


def _parts(kind: str, text: str, known: Collection[str]) -> tuple[str, list[str]]:
    """Split a request into its name and settings. The longest known name wins."""
    names = [name for name in known if text == name or text.startswith(f"{name}:")]
    if not names:
        raise ValueError(
            f"there are no results of the {kind} {text.partition(':')[0]!r}; choose from "
            f"{', '.join(sorted(known))}"
        )
    name = max(names, key=len)
    return name, text[len(name) :].split(":")[1:]


def _own_key(word: str) -> str:
    """Drop a key's prefix, unless the harness has a setting of that name, such as ``seed``."""
    return word if word.startswith("method.seed=") else word.removeprefix("method.")


def _pairs(text: str, words: list[str]) -> dict[str, str]:
    if not all("=" in word for word in words):
        raise ValueError(f"{text!r} is not valid; write NAME, or NAME:KEY=VALUE")
    return dict(word.split("=", 1) for word in words)


def _is_same(value: Any, text: str) -> bool:
    try:
        return float(value_text(value)) == float(text)
    except ValueError:
        return value_text(value).lower() == text.replace(", ", ",").lower()


def setting_key(key: str, configs: Iterable[Configuration]) -> str:
    """Return the setting that a user means by ``lam``, ``method.lam`` or ``added_noise``.

    A name that a method and the data share, as ``outliers`` is, means the one that was swept.
    """
    configs = list(configs)
    names = [key, key.removeprefix("method."), f"method.{key}", DATA + key]
    swept = {name for config in configs for name in config.changed}
    known = {name for config in configs for name in config.settings}
    for among in (swept, known):
        for name in names:
            if name in among:
                return name
    raise ValueError(f"none of these methods and data sets has a setting {key}")
