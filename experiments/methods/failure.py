"""Why a fit failed, and where in the user's own code."""

import traceback
from dataclasses import dataclass
from enum import Enum

from ..inputs.modules import Owner, find_owner
from .payload import NotSentError


class Kind(Enum):
    """Why a fit gave no labels, as a table's cell says it."""

    RAISED = "failed"
    MEMORY = "out of memory"
    TIME = "time limit"
    DIED = "crashed"


@dataclass(frozen=True)
class Failure:
    """``frames`` are the user's own lines of the traceback, and ``traceback`` is all of it."""

    message: str
    frames: str = ""
    traceback: str = ""
    kind: Kind = Kind.RAISED
    needs_program: bool = False  # it uses a value that only the program's own process has
    refuses_count: bool = False  # the method takes no keyword n_clusters

    @property
    def may_succeed_alone(self) -> bool:
        """Whether all of the memory may help."""
        return self.kind in (Kind.MEMORY, Kind.DIED)

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Describe an exception that was just caught."""
        return cls(
            message=f"{type(error).__name__}: {error}",
            frames="".join(traceback.format_list(_users_frames(error))).rstrip(),
            traceback="".join(traceback.format_exception(error)),
            kind=Kind.MEMORY if isinstance(error, MemoryError) else Kind.RAISED,
            needs_program=isinstance(error, NotSentError),
            refuses_count=isinstance(error, TypeError) and "n_clusters" in str(error),
        )


def as_failure(outcome: "Failure | str") -> Failure:
    """Return an engine's failure, which a user's own engine may give as a message."""
    return outcome if isinstance(outcome, Failure) else Failure(outcome)


def locate_error(error: BaseException) -> str:
    """Return the user's file and line that were reached last."""
    frames = _users_frames(error) or traceback.extract_tb(error.__traceback__)
    return f"{frames[-1].filename} line {frames[-1].lineno}"


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames of the user's code, or else the last frame that is not rcur's."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [f for f in frames if find_owner(f.filename) not in (Owner.RCUR, Owner.PYTHON)]
    return [frame for frame in foreign if find_owner(frame.filename) is Owner.USER] or foreign[-1:]
