"""The harness: run methods on data sets, store each fit, and compare the results.

Names are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.measures import Measure
    from .api import run
    from .methods.octave import Octave
    from .output.comparison_files import write_section
    from .results import Results, load_results

_HOMES = {
    "Measure": ".analysis.measures",
    "Octave": ".methods.octave",
    "Results": ".results",
    "load_results": ".results",
    "run": ".api",
    "write_section": ".output.comparison_files",
}
__all__ = ["Measure", "Octave", "Results", "load_results", "run", "write_section"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
