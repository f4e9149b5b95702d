"""Engines run tasks, locally or remotely, and yield each fit or failure as it finishes."""

from collections.abc import Generator, Sequence
from typing import Protocol

from ...methods.failure import Failure
from ...planning.jobs import Task
from ..fit import Fit

Outcomes = Generator[tuple[Task, Fit | Failure], None, None]


class Engine(Protocol):
    """The interface of the classes that the YAML files in the ``engine`` group name."""

    def run(self, tasks: Sequence[Task]) -> Outcomes:
        """Run the tasks, and yield each task with its outcome, in any order."""
