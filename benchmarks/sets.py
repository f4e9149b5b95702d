"""The sets on which RCURAuto was developed, and those on which it is tested."""

from rcur.conf.catalog import catalog
from rcur.datasets import Problem, load_sets, load_suite


def wide_sets(part: str) -> list[Problem]:
    """The "development" or the "test" part of ``dataset=wide``."""
    wide = catalog("dataset")["wide"]
    chosen = {name: wide["sets"][name] for name in wide["subtotals"][part]}
    return load_sets(chosen, None, wide["max_points"])


def development_sets() -> list[Problem]:
    """The twelve of ``wide``, and the suite."""
    return wide_sets("development") + load_suite()
