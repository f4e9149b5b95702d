"""Engines run tasks somewhere, and yield each one's fit, or its error, as it finishes."""

from collections.abc import Generator, Sequence
from typing import Protocol

from ...methods.failure import Failure
from ...planning.jobs import Task
from ..fit import Fit

Outcomes = Generator[tuple[Task, Fit | Failure], None, None]


class Engine(Protocol):
    """What a YAML file of the ``engine`` group builds."""

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Yield every task once, in any order."""
