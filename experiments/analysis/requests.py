"""Parse names of methods and data sets, such as ``lsr:lam=1`` and ``digits:added_noise=1``."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

from ..records.configuration import Configuration, value_text
from ..records.identity import DATA
from ..records.recipes import RECIPE, requested_settings

TUNED, ORACLE = "tuned", "oracle"


def split_names(names: str | Iterable[str]) -> list[str]:
    """Return distinct names from a list, or from a text split at commas outside brackets."""
    found = re.split(r",(?![^\[]*\])", names) if isinstance(names, str) else names
    return list(dict.fromkeys(found))


@dataclass(frozen=True)
class Request:
    """A parsed name of a method or a data set, with the settings that follow the name."""

    text: str
    name: str
    given: dict[str, str]
    choice: str = ""  # TUNED or ORACLE, if a setting is to be selected from a sweep
    group: str | None = None

    @property
    def is_swept(self) -> bool:
        """Whether the request selects among all swept settings, instead of naming one setting."""
        return bool(self.choice)

    @classmethod
    def of_method(cls, text: str, known: Collection[str]) -> "Request":
        """Parse a method's name.

        ``:tuned`` selects the setting that is best on the other problems, and ``:oracle`` the
        setting that is best on the scored problems.
        """
        name, words = _split_request("method", text, known)
        choice = next((word for word in words if word in (TUNED, ORACLE)), "")
        given = _parse_pairs(text, [_strip_method_prefix(word) for word in words if word != choice])
        if RECIPE in given:
            given |= {k: value_text(v) for k, v in requested_settings(given[RECIPE]).items()}
        return cls(text, name, given, choice)

    @classmethod
    def of_data(cls, text: str, known: Collection[str]) -> "Request":
        """Parse a data set's name. ``NAME:group=G`` means one row of the data set's tables."""
        name, words = _split_request("data set", text, known)
        given = _parse_pairs(text, [word.removeprefix(DATA) for word in words])
        group = given.pop("group", None)
        return cls(text, name, {DATA + key: value for key, value in given.items()}, group=group)

    def has_values_of(self, config: Configuration) -> bool:
        """Return whether a configuration has all the setting values that the request gives."""
        return all(
            key in config.settings and _matches_text(config.settings[key], text)
            for key, text in self.given.items()
        )


def _split_request(kind: str, text: str, known: Collection[str]) -> tuple[str, list[str]]:
    """Split a request into its name and settings. The longest known name wins."""
    names = [name for name in known if text == name or text.startswith(f"{name}:")]
    if not names:
        raise ValueError(
            f"there are no results of the {kind} {text.partition(':')[0]!r}; choose from "
            f"{', '.join(sorted(known))}"
        )
    name = max(names, key=len)
    return name, text[len(name) :].split(":")[1:]


def _strip_method_prefix(word: str) -> str:
    """Remove the prefix "method.", except from ``method.seed``, since ``seed`` is the harness's."""
    return word if word.startswith("method.seed=") else word.removeprefix("method.")


def _parse_pairs(text: str, words: list[str]) -> dict[str, str]:
    if not all("=" in word for word in words):
        raise ValueError(f"{text!r} is not valid; write NAME, or NAME:KEY=VALUE")
    return dict(word.split("=", 1) for word in words)


def _matches_text(value: Any, text: str) -> bool:
    """Return whether a setting's value equals a user's text, as a number or else as text."""
    try:
        return float(value_text(value)) == float(text)
    except ValueError:
        return value_text(value).lower() == text.replace(", ", ",").lower()


def setting_key(key: str, configs: Iterable[Configuration]) -> str:
    """Return the full key that a user means by ``lam``, ``method.lam`` or ``added_noise``.

    If the method and the data both have a setting of the name, such as ``outliers``, the setting
    that was swept is meant.
    """
    configs = list(configs)
    names = [key, key.removeprefix("method."), f"method.{key}", DATA + key]
    swept = {name for config in configs for name in config.changed}
    known = {name for config in configs for name in config.settings}
    for keys in (swept, known):
        for name in names:
            if name in keys:
                return name
    raise ValueError(f"none of these methods and data sets has a setting {key}")
