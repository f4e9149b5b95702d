"""Why a fit failed, and where in the user's own code."""

import sysconfig
import traceback
from dataclasses import dataclass
from pathlib import Path

import rcur

from ..records.code.scan import is_installed

_OURS = (
    rcur.__path__[0],
    *(str(Path(__file__).parents[2] / name) for name in ("experiments", "baselines", "datasets")),
)
_PYTHONS = sysconfig.get_path("stdlib")


@dataclass(frozen=True)
class Failure:
    """``frames`` are the user's own lines of the traceback, and ``traceback`` is all of it."""

    message: str
    frames: str = ""
    traceback: str = ""
    may_succeed_alone: bool = False  # with all of the memory

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """From an exception that was just caught."""
        return cls(
            message=f"{type(error).__name__}: {error}",
            frames="".join(traceback.format_list(_users_frames(error))).rstrip(),
            traceback="".join(traceback.format_exception(error)),
            may_succeed_alone=isinstance(error, MemoryError),
        )


def last_place(error: BaseException) -> str:
    """The user's file and line that were reached last."""
    frames = _users_frames(error) or traceback.extract_tb(error.__traceback__)
    return f"{frames[-1].filename} line {frames[-1].lineno}"


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """With none of the user's own, as in an installed method, the last that is not ours."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = [frame for frame in frames if not frame.filename.startswith((*_OURS, "<frozen"))]
    own = [
        frame
        for frame in foreign
        if not is_installed(Path(frame.filename)) and not frame.filename.startswith(_PYTHONS)
    ]
    return own or foreign[-1:]
