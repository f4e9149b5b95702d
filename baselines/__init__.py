"""The methods that the paper compares with, as scikit-learn estimators."""

from rcur.baselines.edsc import EDSC
from rcur.baselines.lrr import LRR
from rcur.baselines.rsim import RSIM
from rcur.baselines.sim import SIM
from rcur.baselines.ssc import SSC

__all__ = ["EDSC", "LRR", "RSIM", "SIM", "SSC"]
