"""Validate and normalise parameters. The command line imports this module, so it avoids NumPy."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

SAMPLERS = ("uniform", "lev", "len", "deim")
_SAMPLER_ALIASES = {"u": "uniform", "unif": "uniform", "leverage": "lev", "length": "len"}
AGGREGATES = ("median_abs", "abs_median")
COSTS = ("cut", "cut_over_gap", "ncut")


def parse_sampler(value: Any) -> str:
    """Return a sampler's canonical name, resolving aliases such as "leverage"."""
    name = str(value).strip().lower()
    name = _SAMPLER_ALIASES.get(name, name)
    if name not in SAMPLERS:
        raise ValueError(f"sampler={value!r} is not valid; choose from {', '.join(SAMPLERS)}")
    return name


def parse_kappa(value: Any) -> float:
    """κ as a float, from a number or a spelling of infinity."""
    text = str(value).strip().lower()
    try:
        kappa = math.inf if text in (".inf", "∞") else float(text)
    except ValueError:
        kappa = math.nan
    if not kappa >= 1:
        raise ValueError(
            f"kappa={value!r} is not valid; choose a number of at least 1, or inf "
            "(the paper uses 1, 2, 5 and inf)"
        )
    return kappa


# Parameters with several spellings, and the function that returns each one's canonical value.
# The harness hashes the canonical value.
SPELLINGS = {"sampler": parse_sampler, "kappa": parse_kappa}


def check_choice(name: str, value: Any, choices: Collection[Any]) -> Any:
    """Return ``value``, or raise ValueError if it is not one of ``choices``."""
    if value not in list(choices):
        listed = ", ".join(map(str, choices))
        raise ValueError(f"{name}={value!r} is not valid; choose from {listed}")
    return value


def check_integer(name: str, value: Any, minimum: int = 1) -> int:
    """Return ``value`` as an int. Raise ValueError unless it is an integer ≥ ``minimum``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(
            f"{name}={value!r} is not valid; choose a whole number of at least {minimum}"
        )
    return int(value)


def check_positive(name: str, value: Any) -> float:
    """Return ``value`` as a float. Raise ValueError unless it is finite and above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise ValueError(f"{name}={value!r} is not valid; choose a finite number above 0")
    return float(value)


def check_range(name: str, value: Any) -> tuple[int, int]:
    """Return ``value`` as two ints. Raise ValueError unless 1 <= low <= high."""
    try:
        low, high = (check_integer(name, end) for end in value)
        if low <= high:
            return low, high
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name}={value!r} is not valid; give two whole numbers with 1 <= low <= high")
