"""Check each published value against our mean, by the rule in ``verdicts.py``."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .caveats import Concern
from .comparison import Comparison
from .find_comparisons import comparisons
from .measures import Measure
from .runs import Runs
from .scores import per_trial
from .titles import loose_key, plain_key
from .unnamed import with_measures
from .verdicts import AGREES, Judgement, Uncertainty, is_wide, judge

UNDECIDED = "undecided"
# The reasons for an undecided verdict.
FEW_RUNS, WIDE, PARTIAL, STALE, NO_VALUE = "few runs", "wide", "partial", "stale", "no value"


class Quote(NamedTuple):
    """One published value, converted to the scale that the measure has in the records."""

    method: str
    dataset: str
    measure: Measure
    value: float
    source: str
    std: float  # the standard deviation over the runs, or NaN
    runs: int | None
    unit: float  # the place value of the last printed digit, such as 0.01


class Check(NamedTuple):
    """A published number beside ours. ``method`` is the name of our row in ``comparison``."""

    quote: Quote
    method: str
    comparison: Comparison
    ours: float
    std: float  # the standard deviation of our per-trial means
    trials: int
    judgement: Judgement
    reason: str  # why the verdict is undecided, or an empty text


class Checks(NamedTuple):
    """The checked values, and a description of each name or cell that matches no result."""

    checks: list[Check]
    unmatched: list[str]


def check_quotes(
    runs: Runs,
    quotes: Sequence[Quote],
    methods: list[str] | None = None,
    datasets: list[str] | None = None,
) -> Checks:
    """Check each published value separately, so that no other method narrows the problems."""
    checks, unmatched = [], []
    runs_cache: dict[tuple[str, tuple[Measure, ...]], Runs] = {}
    for quote in quotes:
        method = _match_method(runs, quote.method, methods)
        dataset = _match_dataset(runs, quote.dataset, datasets)
        if method is None:
            unmatched.append(f"the method {quote.method}")
        if dataset is None:
            unmatched.append(f"the data set {quote.dataset}")
        if method is None or dataset is None:
            continue
        measures = [quote.measure]
        if runs.method(method).is_swept:  # tune by the method's first measure in the file
            measures.insert(0, next(q.measure for q in quotes if q.method == quote.method))
        try:
            key = method, tuple(dict.fromkeys(measures))
            if key not in runs_cache:
                runs_cache[key] = with_measures(runs, [method], list(key[1]))
            comparison = comparisons(runs_cache[key], [method], [dataset])[0]
        except ValueError as error:
            unmatched.append(f"{quote.method} on {quote.dataset} ({error})")
            continue
        checks.append(_check_quote(quote, method, comparison))
    return Checks(checks, list(dict.fromkeys(unmatched)))


def _find_unique_match(
    name: str, candidates: Iterable[tuple[str, Sequence[str | None]]]
) -> str | None:
    """Return the candidate that has ``name`` as a spelling, or None unless exactly one does."""
    key = plain_key(name)
    found = {
        text for text, spellings in candidates if key in map(plain_key, filter(None, spellings))
    }
    return found.pop() if len(found) == 1 else None


def _match_method(runs: Runs, text: str, asked: list[str] | None) -> str | None:
    """Return our name for a file's method: by name, by a user's title, or by its printed title."""
    rows = (*runs.configs, *runs.failed.values())
    printed = {row.method: row.method_title for row in rows}
    names = {candidate: runs.method(candidate).name for candidate in asked or printed}
    if text in names:
        return text
    # The spellings to try, in order of precedence.
    tiers: list[list[tuple[str, Sequence[str | None]]]] = [
        [(candidate, [runs.titles.given.get(candidate)]) for candidate in names],
        [(candidate, [candidate]) for candidate in names],
        [
            (candidate, [name, runs.titles.of(name), printed[name]])
            for candidate, name in names.items()
        ],
    ]
    if asked is None:  # a title may stand for a name with settings, such as mine:oracle
        known = [
            candidate for candidate in runs.titles.given if candidate.partition(":")[0] in printed
        ]
        tiers[0] += [(candidate, [runs.titles.given[candidate]]) for candidate in known]
    for tier in tiers:
        if found := _find_unique_match(text, tier):
            return found
    name, colon, settings = text.partition(":")
    if colon and (
        base := _find_unique_match(name, [(candidate, [candidate]) for candidate in names.values()])
    ):
        return f"{base}:{settings}"
    return None


def _match_dataset(runs: Runs, text: str, asked: list[str] | None) -> str | None:
    """Return our name for a file's data set, or None if unknown or not among those ``asked``."""
    wanted = {candidate: runs.data(candidate) for candidate in asked or ()}
    spellings = [
        (candidate, [candidate, data.group, runs.titles.of(candidate)])
        for candidate, data in wanted.items()
    ]
    if found := _find_unique_match(text, spellings):
        return found
    titled = [
        name for name, title in runs.titles.given.items() if loose_key(title) == loose_key(text)
    ]
    printed = [(c.dataset, [c.dataset, c.data.title, c.data.short_title]) for c in runs.configs]
    for name in filter(None, [*titled, text, _find_unique_match(text, printed)]):
        try:
            data = runs.data(name)
        except ValueError:
            continue
        if asked is None:
            return name
        for candidate, other in wanted.items():
            if (other.name, other.group) == (data.name, data.group):
                return candidate
            if other.name == data.name and other.group is None and not other.given:
                return name  # one set of a collection that was asked for
    return None


def _check_quote(quote: Quote, method: str, comparison: Comparison) -> Check:
    """Compare one published value with our mean, and give the verdict."""
    measure = quote.measure
    ours = measure.of(comparison.scores(method))
    means = per_trial(comparison.fits(method), measure.column, measure.is_median)
    std = float(np.std(means, ddof=1)) if len(means) > 1 else math.nan
    if len(means) < 2 and comparison.configs[method][0].facts.deterministic:
        std = 0.0
    reason = ""
    judgement = Judgement(ours - quote.value, math.nan, math.nan, UNDECIDED)
    if math.isnan(ours):
        reason = NO_VALUE
    elif comparison.provenance(method).is_outdated:
        reason = STALE
    elif _is_partial(comparison):
        reason = PARTIAL
    elif math.isnan(std):
        reason = FEW_RUNS
    else:
        judgement = judge(ours, quote.value, _uncertainty(std, len(means), quote), quote.unit)
        if judgement.verdict == AGREES and _is_uninformative(judgement.margin, quote):
            reason, judgement = WIDE, judgement._replace(verdict=UNDECIDED)
    return Check(quote, method, comparison, ours, std, len(means), judgement, reason)


def _is_partial(comparison: Comparison) -> bool:
    """Return True if our mean lacks some of the problems that the data set's name stands for."""
    if not comparison.is_of_sets:
        return isinstance(comparison.coverage(), Concern)
    return len(comparison.problems) < len(comparison.named_groups())


def _uncertainty(std: float, trials: int, quote: Quote) -> Uncertainty:
    """Return both standard errors, with conservative values for what the file does not state."""
    trials = max(trials, 1)
    runs = quote.runs or 1  # a mean of more runs would be more certain
    ours, our_dof = std / math.sqrt(trials), max(trials - 1, 1)
    if math.isnan(quote.std):  # assume our standard deviation, since the method is the same
        return Uncertainty(ours, std / math.sqrt(runs), our_dof)
    theirs = quote.std / math.sqrt(runs)
    their_dof = runs - 1 if runs > 1 else math.inf
    # The degrees of freedom of Welch's t-test.
    denominator = ours**4 / our_dof + theirs**4 / their_dof
    dof = (ours**2 + theirs**2) ** 2 / denominator if denominator else math.inf
    return Uncertainty(ours, theirs, dof)


def _is_uninformative(margin: float, quote: Quote) -> bool:
    """Return whether a margin is too wide for agreement to be informative.

    The margin is compared with the distance from a perfect score, so that ACC and error get the
    same verdict.
    """
    measure = quote.measure
    if measure.scale is None:
        return is_wide(margin - quote.unit, quote.value, 0)
    distance = measure.scale - quote.value if measure.higher_is_better else quote.value
    return is_wide(margin - quote.unit, distance, measure.scale / 100)
