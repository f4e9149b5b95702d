"""Judges whether one of our means agrees with a published mean.

The two agree if |ours − published| ≤ t·√(se² + se_published²) + rounding, where se is a standard
error and t is the two-sided 95% point of Student's t. Otherwise ours is lower or higher.
"""

import math
from typing import NamedTuple

from .significance import t_quantile

AGREES, LOWER, HIGHER = "agrees", "lower", "higher"


class Uncertainty(NamedTuple):
    """The standard errors of our mean and of the published mean, and their degrees of freedom."""

    ours: float
    published: float
    freedom: float


class Judgement(NamedTuple):
    """Our mean minus the published mean, with the verdict.

    ``interval`` is half the width of our mean's 95% interval, and ``margin`` is the largest
    difference that counts as agreement.
    """

    difference: float
    interval: float
    margin: float
    verdict: str


def judge(ours: float, published: float, errors: Uncertainty, rounding: float) -> Judgement:
    """Compare two means. ``rounding`` is the unit of the published mean's last digit."""
    difference, quantile = ours - published, t_quantile(errors.freedom)
    margin = quantile * math.hypot(errors.ours, errors.published) + rounding
    if abs(difference) <= margin:
        verdict = AGREES
    elif difference < 0:
        verdict = LOWER
    else:
        verdict = HIGHER
    return Judgement(difference, quantile * errors.ours, margin, verdict)


def is_wide(margin: float, published: float, point: float = 1.0) -> bool:
    """Return True if a margin is too wide for agreement within it to be informative.

    A margin is too wide if it exceeds both half of the published value and one percentage point.
    ``point`` is the size of a percentage point in the measure's unit.
    """
    return margin > max(abs(published) / 2, point)
