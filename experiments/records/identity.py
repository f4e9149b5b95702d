"""``Identity``: everything that determines a result, apart from the code, problem and trial."""

import json
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any

from .names import digest

DATA = "dataset."  # the prefix of a data setting's key
UNSET = "unset"  # stands for a parameter that is in the defaults but not in a configuration
Values = dict[str, Any]  # setting values by key


@dataclass(frozen=True, eq=False)
class Identity:
    """The hashed part of a configuration, which records store in the column ``config``.

    The hash is the configuration's id, from which the seeds of its fits are derived.
    """

    dataset: str
    data: Values
    data_variant: str  # how the data files differ from the standard ones
    method: str
    target: str
    params: Values
    features: str
    seed: int
    source: str = ""  # always empty; removing the field would change every id and seed

    @staticmethod
    @cache
    def parsed(text: str) -> "Identity":
        """Parse the JSON in a record's ``config`` column."""
        return Identity(**json.loads(text))

    @cached_property
    def text(self) -> str:
        """The identity serialised as JSON."""
        return json.dumps(asdict(self), sort_keys=True)

    @cached_property
    def id(self) -> str:
        """The hash that identifies the configuration in records."""
        return digest(asdict(self))

    @cached_property
    def data_key(self) -> str:
        """A string that is equal for all methods on the same data."""
        return json.dumps([self.dataset, self.data, self.data_variant], sort_keys=True)

    @cached_property
    def settings(self) -> Values:
        """The data settings and then the method settings, under their command-line keys."""
        reserved = {"target": self.target, "features": self.features, "seed": self.seed}
        settings = {DATA + key: value for key, value in self.data.items()}
        for key, value in self.params.items():
            # A prefix keeps a method's parameter apart from the harness's setting of that name.
            settings[f"method.{key}" if key in reserved else key] = value
        return settings | reserved

    def changes_from(self, defaults: Values) -> tuple[str, ...]:
        """Return the keys of the settings that differ from ``defaults``.

        A method parameter that is in ``defaults`` but absent here also counts as changed.
        """
        values = {key: UNSET for key in defaults if not key.startswith(DATA)} | self.settings
        changed = []
        for key in dict.fromkeys([*self.settings, *values]):
            if key not in defaults or not is_same_value(values[key], defaults[key]):
                changed.append(key)
        return tuple(changed)


def is_same_value(first: Any, second: Any) -> bool:
    """Return whether two setting values are equal. 1 equals 1.0, but does not equal True."""
    return bool(first == second) and isinstance(first, bool) == isinstance(second, bool)
