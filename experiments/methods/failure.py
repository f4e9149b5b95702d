"""Describes why a fit failed, and where in the user's code."""

import traceback
from dataclasses import dataclass
from enum import Enum

from ..inputs.modules import Owner, find_owner
from .payload import NotSentError


class Kind(Enum):
    """Why a fit produced no labels. The value is the text shown in a table cell."""

    RAISED = "failed"
    MEMORY = "out of memory"
    TIME = "time limit"
    DIED = "crashed"


@dataclass(frozen=True)
class Failure:
    """A failed fit. ``traceback`` is the full traceback, and ``frames`` the user's part of it."""

    message: str
    frames: str = ""
    traceback: str = ""
    kind: Kind = Kind.RAISED
    needs_program: bool = False  # the fit used a value that exists only in the main process
    refuses_count: bool = False  # the method rejected the keyword n_clusters

    @property
    def may_succeed_alone(self) -> bool:
        """Whether the fit may succeed if it runs alone, with all the memory."""
        return self.kind in (Kind.MEMORY, Kind.DIED)

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Build a Failure from a caught exception."""
        return cls(
            message=f"{type(error).__name__}: {error}",
            frames="".join(traceback.format_list(_extract_user_frames(error))).rstrip(),
            traceback="".join(traceback.format_exception(error)),
            kind=Kind.MEMORY if isinstance(error, MemoryError) else Kind.RAISED,
            needs_program=isinstance(error, NotSentError),
            refuses_count=isinstance(error, TypeError) and "n_clusters" in str(error),
        )


def as_failure(outcome: "Failure | str") -> Failure:
    """Convert an engine's outcome to a Failure. A user's engine may return a plain message."""
    return outcome if isinstance(outcome, Failure) else Failure(outcome)


def locate_error(error: BaseException) -> str:
    """Return the file and line at which an error arose, preferring the user's own code."""
    frames = _extract_user_frames(error) or traceback.extract_tb(error.__traceback__)
    return f"{frames[-1].filename} line {frames[-1].lineno}"


def _extract_user_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames in the user's code, or else the last frame in an installed package."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [f for f in frames if find_owner(f.filename) not in (Owner.RCUR, Owner.PYTHON)]
    return [frame for frame in foreign if find_owner(frame.filename) is Owner.USER] or foreign[-1:]
