"""The hook for a model that computes in another program, where the harness cannot observe it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..inputs.input import Inputs
from .estimator import last_step


@dataclass(frozen=True)
class External:
    """What a model that runs in another program reports. The defaults suit a Python model."""

    call: str = ""  # the call, formatted for display
    warning: str = ""
    receives_n_clusters: bool = True
    inputs: Inputs = field(default_factory=dict)  # the inputs that are known before a fit
    start: Callable[[], object] = lambda: None  # starts the program, outside any time limit
    # The fields below are known only after a fit.
    loaded_files: tuple[str, ...] = ()
    seconds: tuple[float, float] | None = None  # processor and wall time
    cut_from: str = ""  # see Answer.cut_from
    environment: dict[str, str] = field(default_factory=dict)


def ask_external(model: Any) -> External:
    """Return the result of a model's ``__rcur_external__`` method, or the defaults."""
    step = last_step(model)
    return step.__rcur_external__() if hasattr(type(step), "__rcur_external__") else External()
