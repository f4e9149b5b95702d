"""Subspace clustering with robust CUR similarity matrices.

Public names are imported on first use, so the command line starts without NumPy.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.6.0"

# In a checkout, baselines/, datasets/, experiments/ and conf/ stand beside this folder.
# A wheel has them inside it.
_here = Path(__file__).resolve().parent
if not (_here / "conf").is_dir():
    __path__.append(str(_here.parent))

if TYPE_CHECKING:
    from rcur.auto.estimator import RCURAuto
    from rcur.cur import cur_decomposition
    from rcur.estimator import RCUR
    from rcur.graph_cut import cut_graph
    from rcur.graph_measures import connectivity, subspace_preserving_error
    from rcur.impute import LowRankImputer
    from rcur.metrics import clustering_error, clustering_scores, incoherence
    from rcur.motion.estimator import RCURMotion
    from rcur.multi_view import DroppedViewWarning, RCURMultiView
    from rcur.near_empty import NearEmptyClusterWarning
    from rcur.plus.estimator import RCURPlus
    from rcur.sampling import deim, sampling_probabilities
    from rcur.spectral.step import spectral_clustering

_HOMES = {
    "RCURMotion": "motion.estimator",
    "RCURMultiView": "multi_view",
    "DroppedViewWarning": "multi_view",
    "cut_graph": "graph_cut",
    "RCURAuto": "auto.estimator",
    "LowRankImputer": "impute",
    "NearEmptyClusterWarning": "near_empty",
    "RCUR": "estimator",
    "RCURPlus": "plus.estimator",
    "clustering_error": "metrics",
    "clustering_scores": "metrics",
    "connectivity": "graph_measures",
    "subspace_preserving_error": "graph_measures",
    "cur_decomposition": "cur",
    "deim": "sampling",
    "incoherence": "metrics",
    "sampling_probabilities": "sampling",
    "spectral_clustering": "spectral.step",
}

__all__ = [
    "RCUR",
    "DroppedViewWarning",
    "LowRankImputer",
    "NearEmptyClusterWarning",
    "RCURAuto",
    "RCURMotion",
    "RCURMultiView",
    "RCURPlus",
    "clustering_error",
    "clustering_scores",
    "connectivity",
    "cur_decomposition",
    "cut_graph",
    "deim",
    "incoherence",
    "sampling_probabilities",
    "spectral_clustering",
    "subspace_preserving_error",
]


_SUBPACKAGES = ("baselines", "datasets", "experiments")


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"rcur.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'rcur' has no attribute {name!r}")
    return getattr(import_module(f"rcur.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*__all__, *_SUBPACKAGES, "__version__"])
