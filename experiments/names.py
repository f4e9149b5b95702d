"""How methods and settings are written for readers."""

import math
from typing import Any

SAMPLERS = {"uniform": "U", "lev": "Lev", "len": "Len", "deim": "DEIM"}
# In the order of the paper's Table 3, then ours.
METHODS = {
    "sim": "SIM",
    "ssc": "SSC",
    "lrr": "LRR",
    "lrr_h": "LRR-H",
    "edsc": "EDSC",
    "edsc_h": "EDSC-H",
    "rsim": "RSIM",
    "rcur": "RCUR",
    "rcur_plus": "RCURPlus",
    "rcur_plus_auto": "RCURPlus, count estimated",
    "kmeans": "k-means",
    "spectral": "k-NN spectral",
    "replica": "Replica",
}


def kappa_label(kappa: float) -> str:
    """``5`` or ``∞``."""
    return "∞" if math.isinf(kappa) else f"{kappa:g}"


def config_label(row: Any) -> str:
    """A record's method with its sampler, κ and variant, such as ``RCUR (Lev, κ = 5)``."""
    details = [
        SAMPLERS.get(row["sampler"], row["sampler"]),
        "" if math.isnan(row["kappa"]) else f"κ = {kappa_label(row['kappa'])}",
        row["variant"].replace("aggregate=abs_median, cost=cut_over_gap", "recipe=printed"),
    ]
    name = METHODS.get(row["method"], row["method"])
    return f"{name} ({', '.join(filter(None, details))})" if any(details) else name
