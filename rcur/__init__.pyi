# The package's public names. Type checkers read this file, and so does lazy_loader at run time.
from . import baselines as baselines
from . import datasets as datasets
from . import experiments as experiments
from .auto.estimator import RCURAuto as RCURAuto
from .cur import cur_decomposition as cur_decomposition
from .estimator import RCUR as RCUR
from .graph_cut import cut_graph as cut_graph
from .graph_measures import connectivity as connectivity
from .graph_measures import subspace_preserving_error as subspace_preserving_error
from .impute import LowRankImputer as LowRankImputer
from .metrics import clustering_error as clustering_error
from .metrics import clustering_scores as clustering_scores
from .metrics import incoherence as incoherence
from .motion.estimator import RCURMotion as RCURMotion
from .multi_view import DroppedViewWarning as DroppedViewWarning
from .multi_view import RCURMultiView as RCURMultiView
from .near_empty import NearEmptyClusterWarning as NearEmptyClusterWarning
from .plus.estimator import RCURPlus as RCURPlus
from .sampling import deim as deim
from .sampling import sampling_probabilities as sampling_probabilities
from .spectral.step import spectral_clustering as spectral_clustering

__version__: str
