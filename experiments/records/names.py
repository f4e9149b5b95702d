"""How methods and settings are named: by a hash in records, and in words for readers."""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from typing import Any

IMPORTED = "imported"  # the target of labels that were made elsewhere
IMPUTED = "after the imputer"  # in the variant of a method that cannot take missing entries
FILLED = "filled"
# What the harness may do to the data before a method gets it, as a table says it.
STEPS = {
    FILLED: "for {}, a missing view is filled with the mean of the nearest points",
    "joined": "for {}, the views are put side by side, each with points of unit length",
}
SAMPLERS = {"uniform": "U", "lev": "Lev", "len": "Len", "deim": "DEIM"}


_INPUTS = {
    "raw": "the data as it is",
    "joined": "the data as one matrix",
    "balanced": "the data with its largest columns scaled down",
    "unit": "points of unit length",
    "unit_principal": "points of unit length in at most 300 principal directions",
    "planar": "x and y coordinates",
    "planar_one": "x and y coordinates with a row of ones",
    "principal_one": "12 principal components with a row of ones",
    "small": "images of 48×42 pixels",
    "small_unit": "images of 48×42 pixels in [0, 1]",
}


UNIT_INPUTS = ("unit", "unit_principal")


def find_self_scaling_methods(methods: Iterable[tuple[str, bool, str]]) -> list[str]:
    """Return the methods that scale their input themselves, if a rival works on other lengths.

    Each method comes with its name, whether it does so, and its form of the data.
    """
    unscaled = [(name, scales) for name, scales, form in methods if form not in UNIT_INPUTS]
    if all(scales for _, scales in unscaled):
        return []
    return list(dict.fromkeys(name for name, scales in unscaled if scales))


def input_in_words(features: str) -> str:
    """Return a form of the data, for readers."""
    return _INPUTS.get(features, f"{features} features")


def digest(*parts: Any) -> str:
    """Return a hash of JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def normalise_numbers(value: Any) -> Any:
    """Return one spelling of each number: 5.0 is 5, and infinity, which JSON lacks, is "inf"."""
    if isinstance(value, dict):
        return {key: normalise_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(normalise_numbers, value))
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    return value


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as ``1 problem`` or ``1,219 problems``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def kappa_label(kappa: float) -> str:
    """Return κ for readers, such as ``5`` or ``∞``."""
    return "∞" if math.isinf(kappa) else f"{kappa:g}"


def without_suffix(name: str) -> str:
    """Return the name of a data file as a title."""
    suffixes = "mat|csv|tsv|txt|dat|npy|npz|h5|hdf5|xlsx?|parquet|gz|zip"
    return re.sub(rf"(?i)(?<=.)(\.({suffixes}))+$", "", name)


def sets_in_words(names: list[str]) -> str:
    """Return the names of some data sets as a sentence lists them, or the number of many."""
    if len(names) > 8:
        return f"{len(names)} data sets"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
