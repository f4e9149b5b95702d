"""How tables and figures name methods, data sets and settings."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache

from ..records.configuration import Configuration
from ..records.names import sets_in_words, without_suffix


@cache
def loose_key(text: str) -> str:
    """Normalise text, so that letter case, spacing and invisible characters do not matter."""
    letters = unicodedata.normalize("NFKC", text).casefold()
    visible = "".join(letter for letter in letters if unicodedata.category(letter) != "Cf")
    return " ".join(visible.split())


def plain_key(name: str) -> str:
    """Normalise the name of a method or a data set for comparison, dropping any file suffix."""
    return loose_key(without_suffix(name))


@dataclass(frozen=True)
class Titles:
    """A user's titles, by the names that they replace. Other names keep their default titles."""

    given: Mapping[str, str] = field(default_factory=dict)

    def of(self, *names: str) -> str | None:
        """Return the user's title for the first of ``names`` that has one, or else None."""
        loose = {plain_key(name): title for name, title in self.given.items()}
        found = (self.given.get(name, loose.get(plain_key(name))) for name in names)
        return next((title for title in found if title is not None), None)

    def method(self, config: Configuration, hidden: Collection[str] = ()) -> str:
        """Return a method's title, with its changed settings other than the hidden ones."""
        title = self.of(config.method, config.method_title) or config.method_title
        return title + config.title_without(hidden).removeprefix(config.method_title)

    def group(self, config: Configuration, name: str) -> str:
        """Return the title of a group of problems or of one set.

        A file name loses its suffix, unless another file would then have the same title.
        """
        same_name = sum(plain_key(other) == plain_key(name) for other in config.data.totals)
        return self.of(name) or (name if same_name > 1 else without_suffix(name))

    def data(
        self, config: Configuration, problems: Collection[str], group: str | None, short: bool
    ) -> str:
        """Return the title of some problems' data. Part of a collection is titled by its sets."""
        facts = config.data
        dataset_title = self.of(config.dataset)
        is_part = len(problems) < sum(facts.totals.values())
        if group in facts.part_titles:
            return self.of(str(group)) or facts.part_titles[str(group)]
        if config.is_of_sets and (is_part or (facts.separate_sets and not dataset_title)):
            return sets_in_words([self.group(config, name) for name in problems])
        dataset_title = dataset_title or (short and facts.short_title) or facts.title
        return f"{dataset_title}, {self.group(config, group)}" if group else dataset_title
