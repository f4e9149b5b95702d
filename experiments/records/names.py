"""Names of methods and settings: hashes for records, and text for display."""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from typing import Any

IMPORTED = "imported"  # the target of a configuration whose labels come from another program
IMPUTED = "after the imputer"  # in the variant of a method that cannot take missing entries
FILLED = "filled"
# Preprocessing steps that the harness may apply, each with the note that tables print.
STEPS = {
    FILLED: "for {}, a missing view is filled with the mean of the nearest points",
    "joined": "for {}, the views are put side by side, each with points of unit length",
}
SAMPLERS = {"uniform": "U", "lev": "Lev", "len": "Len", "deim": "DEIM"}


# A description of each value of the `features` setting.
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


# The values of `features` that scale every point to unit length.
UNIT_INPUTS = ("unit", "unit_principal")


def find_self_scaling_methods(methods: Iterable[tuple[str, bool, str]]) -> list[str]:
    """Return the methods that normalise their own input, if a competitor gets unscaled points.

    Each item of ``methods`` is a name, whether the method scales points to unit length itself, and
    the method's ``features`` setting.
    """
    unscaled = [(name, scales) for name, scales, features in methods if features not in UNIT_INPUTS]
    if all(scales for _, scales in unscaled):
        return []
    return list(dict.fromkeys(name for name, scales in unscaled if scales))


def input_in_words(features: str) -> str:
    """Describe a value of the ``features`` setting in words."""
    return _INPUTS.get(features, f"{features} features")


def digest(*parts: Any) -> str:
    """Return a 16-digit hexadecimal hash of JSON-serialisable values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def normalise_numbers(value: Any) -> Any:
    """Give each number in a nested value one canonical form, so that equal settings hash alike.

    5.0 becomes 5. Infinity, which JSON cannot represent, becomes "inf".
    """
    if isinstance(value, dict):
        return {key: normalise_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(normalise_numbers, value))
    if isinstance(value, float):
        if value.is_integer():
            return int(value)
        if not math.isfinite(value):
            return str(value)
    return value


def format_count(count: int, noun: str) -> str:
    """Return a number with its noun, such as ``1 problem`` or ``1,219 problems``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def kappa_label(kappa: float) -> str:
    """Format κ for display, such as ``5`` or ``∞``."""
    return "∞" if math.isinf(kappa) else f"{kappa:g}"


def without_suffix(name: str) -> str:
    """Remove the data file extensions from a name, for use as a title."""
    suffixes = "mat|csv|tsv|txt|dat|npy|npz|h5|hdf5|xlsx?|parquet|gz|zip"
    return re.sub(rf"(?i)(?<=.)(\.({suffixes}))+$", "", name)


def sets_in_words(names: list[str]) -> str:
    """Join data set names as "a, b and c". For more than eight names, give only the count."""
    if len(names) > 8:
        return f"{len(names)} data sets"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
