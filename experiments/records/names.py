"""How methods and settings are named: by a hash in records, and in words for readers."""

import hashlib
import json
import math
from functools import cache
from typing import Any

from ...conf.catalog import catalog

IMPORTED = "imported"  # the target of labels that were made elsewhere
IMPUTED = "after the imputer"  # in the variant of a method that cannot take missing entries
SAMPLERS = {"uniform": "U", "lev": "Lev", "len": "Len", "deim": "DEIM"}


_INPUTS = {
    "raw": "the data as it is",
    "balanced": "the data with its largest columns scaled down",
    "unit": "points of unit length",
    "unit_principal": "points of unit length in at most 300 principal directions",
    "planar": "x and y coordinates",
    "planar_one": "x and y coordinates with a row of ones",
    "principal_one": "12 principal components with a row of ones",
    "small": "images of 48×42 pixels",
    "small_unit": "images of 48×42 pixels in [0, 1]",
}


def input_in_words(features: str) -> str:
    """Return a form of the data, for readers."""
    return _INPUTS.get(features, f"{features} features")


def digest(*parts: Any) -> str:
    """Return a hash of JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def plain(value: Any) -> Any:
    """Return one spelling of each number: 5.0 is 5, and infinity, which JSON lacks, is "inf"."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    return value


def method_facts(row: Any) -> dict[str, Any]:
    """Return the keys that say how to show a record's method, from its YAML file."""
    stored = _parsed(row["about"]).get("method")
    # Records of format 1 hold no such facts.
    return catalog("method").get(row["method"], {}) if stored is None else stored


def method_title(row: Any) -> str:
    """Return a record's method, for readers."""
    return str(method_facts(row).get("title", row["method"]))


def method_order(row: Any) -> float:
    """Return a method's place in tables. A method that names no place comes last."""
    return float(method_facts(row).get("order", math.inf))


@cache
def _parsed(about: str) -> dict[str, Any]:
    return dict(json.loads(about))


def counted(count: int, noun: str) -> str:
    """Return a number with its noun, such as ``1 problem`` or ``1,219 problems``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def kappa_label(kappa: float) -> str:
    """Return κ for readers, such as ``5`` or ``∞``."""
    return "∞" if math.isinf(kappa) else f"{kappa:g}"


def config_label(row: Any) -> str:
    """Return a record's method with its sampler, κ and variant, such as ``RCUR (Lev, κ = 5)``."""
    details = [SAMPLERS.get(row["sampler"], row["sampler"])]
    if not math.isnan(row["kappa"]):
        details.append(f"κ = {kappa_label(row['kappa'])}")
    details.append(_with_recipes(row["variant"]))
    name = method_title(row)
    return f"{name} ({', '.join(filter(None, details))})" if any(details) else name


def _with_recipes(variant: str) -> str:
    """Return the settings, with a recipe's name in place of those that the recipe makes."""
    for name, keys in catalog("recipe").items():
        settings = ", ".join(f"{key}={value}" for key, value in keys.items())
        variant = variant.replace(settings, f"recipe={name}")
    return variant


def config_order(row: Any) -> tuple[Any, ...]:
    """Return a sort key: unchanged settings first, and then by method and sampler."""
    sampler = list(SAMPLERS).index(row["sampler"]) if row["sampler"] in SAMPLERS else 0
    return bool(row["variant"]), method_order(row), sampler, config_label(row)
