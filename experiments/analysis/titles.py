"""How tables and figures name methods, data sets and settings."""

import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cache

from ..records.configuration import Configuration
from ..records.names import sets_in_words, without_suffix


@cache
def loose_key(text: str) -> str:
    """Return text without differences of letter case, spacing or invisible characters."""
    letters = unicodedata.normalize("NFKC", text).casefold()
    visible = "".join(letter for letter in letters if unicodedata.category(letter) != "Cf")
    return " ".join(visible.split())


def plain_key(name: str) -> str:
    """Return the form in which two names of a method or a data set are compared."""
    return loose_key(without_suffix(name))


@dataclass(frozen=True)
class Titles:
    """A user's titles, by the names that they replace. All else has its default title."""

    given: Mapping[str, str] = field(default_factory=dict)

    def of(self, *names: str) -> str | None:
        """Return the title of the first of these names that has one."""
        loose = {plain_key(name): title for name, title in self.given.items()}
        found = (self.given.get(name, loose.get(plain_key(name))) for name in names)
        return next((title for title in found if title is not None), None)

    def method(self, config: Configuration, hidden: Collection[str] = ()) -> str:
        """Return a method's title, with its changed settings other than the hidden ones."""
        title = self.of(config.method, config.method_title) or config.method_title
        return title + config.title_without(hidden).removeprefix(config.method_title)

    def group(self, config: Configuration, name: str) -> str:
        """Return the title of a group of problems, or of one set. A file loses its suffix."""
        twins = sum(plain_key(other) == plain_key(name) for other in config.data.totals)
        return self.of(name) or (name if twins > 1 else without_suffix(name))

    def data(
        self, config: Configuration, problems: Collection[str], group: str | None, short: bool
    ) -> str:
        """Return the title of these problems. Some sets of a collection go by their own names."""
        facts = config.data
        whole = self.of(config.dataset)
        is_part = len(problems) < sum(facts.totals.values())
        if group in facts.part_titles:
            return self.of(str(group)) or facts.part_titles[str(group)]
        if config.is_of_sets and (is_part or (facts.separate_sets and not whole)):
            return sets_in_words([self.group(config, name) for name in problems])
        whole = whole or (short and facts.short_title) or facts.title
        return f"{whole}, {self.group(config, group)}" if group else whole
