"""Why a fit failed, and where in the user's own code."""

import traceback
from dataclasses import dataclass

from ..inputs.modules import Owner, owner_of


@dataclass(frozen=True)
class Failure:
    """``frames`` are the user's own lines of the traceback, and ``traceback`` is all of it."""

    message: str
    frames: str = ""
    traceback: str = ""
    may_succeed_alone: bool = False  # with all of the memory

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """Describe an exception that was just caught."""
        return cls(
            message=f"{type(error).__name__}: {error}",
            frames="".join(traceback.format_list(_users_frames(error))).rstrip(),
            traceback="".join(traceback.format_exception(error)),
            may_succeed_alone=isinstance(error, MemoryError),
        )


def last_place(error: BaseException) -> str:
    """Return the user's file and line that were reached last."""
    frames = _users_frames(error) or traceback.extract_tb(error.__traceback__)
    return f"{frames[-1].filename} line {frames[-1].lineno}"


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames of the user's code, or else the last frame that is not rcur's."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [f for f in frames if owner_of(f.filename) not in (Owner.RCUR, Owner.PYTHON)]
    return [frame for frame in foreign if owner_of(frame.filename) is Owner.USER] or foreign[-1:]
