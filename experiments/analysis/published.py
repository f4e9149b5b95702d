"""Checks each number of a published table against our mean, by the rule of ``verdicts``."""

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
# The reasons for that verdict.
FEW_RUNS, WIDE, PARTIAL, STALE, NO_VALUE = "few runs", "wide", "partial", "stale", "no value"


class Quote(NamedTuple):
    """One published number, on the scale that its measure has in the records."""

    method: str
    dataset: str
    measure: Measure
    value: float
    source: str
    std: float  # over the runs, or NaN
    runs: int | None
    unit: float  # of the value's last printed digit


class Check(NamedTuple):
    """A published number beside ours. ``method`` is the name of our row in ``comparison``."""

    quote: Quote
    method: str
    comparison: Comparison
    ours: float
    std: float  # of our trials' means
    trials: int
    judgement: Judgement
    reason: str  # why the verdict is undecided, or an empty text


class Checks(NamedTuple):
    """The checked numbers, and a description of each name or cell that has no result."""

    checks: list[Check]
    unmatched: list[str]


def check_quotes(
    runs: Runs,
    quotes: Sequence[Quote],
    methods: list[str] | None = None,
    datasets: list[str] | None = None,
) -> Checks:
    """Check each number on its own, so that no other method narrows the problems."""
    checks, unmatched = [], []
    measured: dict[tuple[str, tuple[Measure, ...]], Runs] = {}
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
        if runs.method(method).is_swept:  # the method's first measure in the file selects
            measures.insert(0, next(q.measure for q in quotes if q.method == quote.method))
        try:
            key = method, tuple(dict.fromkeys(measures))
            if key not in measured:
                measured[key] = with_measures(runs, [method], list(key[1]))
            comparison = comparisons(measured[key], [method], [dataset])[0]
        except ValueError as error:
            unmatched.append(f"{quote.method} on {quote.dataset} ({error})")
            continue
        checks.append(_check(quote, method, comparison))
    return Checks(checks, list(dict.fromkeys(unmatched)))


def _only_match(name: str, candidates: Iterable[tuple[str, Sequence[str | None]]]) -> str | None:
    """Return the one candidate that has this name among its spellings."""
    key = plain_key(name)
    found = {
        text for text, spellings in candidates if key in map(plain_key, filter(None, spellings))
    }
    return found.pop() if len(found) == 1 else None


def _match_method(runs: Runs, text: str, asked: list[str] | None) -> str | None:
    """Return our name for a file's method: by name, by a user's title, or by its printed title."""
    rows = (*runs.configs, *runs.failed.values())
    printed = {row.method: row.method_title for row in rows}
    names = {one: runs.method(one).name for one in asked or printed}
    if text in names:
        return text
    tiers: list[list[tuple[str, Sequence[str | None]]]] = [
        [(one, [runs.titles.given.get(one)]) for one in names],
        [(one, [one]) for one in names],
        [(one, [name, runs.titles.of(name), printed[name]]) for one, name in names.items()],
    ]
    if asked is None:  # a title may stand for a name with settings, such as mine:oracle
        known = [one for one in runs.titles.given if one.partition(":")[0] in printed]
        tiers[0] += [(one, [runs.titles.given[one]]) for one in known]
    for tier in tiers:
        if found := _only_match(text, tier):
            return found
    name, colon, settings = text.partition(":")
    if colon and (base := _only_match(name, [(one, [one]) for one in names.values()])):
        return f"{base}:{settings}"
    return None


def _match_dataset(runs: Runs, text: str, asked: list[str] | None) -> str | None:
    """Return our name for a file's data set, if it is among those that were asked for."""
    wanted = {one: runs.data(one) for one in asked or ()}
    spellings = [(one, [one, data.group, runs.titles.of(one)]) for one, data in wanted.items()]
    if found := _only_match(text, spellings):
        return found
    titled = [
        name for name, title in runs.titles.given.items() if loose_key(title) == loose_key(text)
    ]
    printed = [(c.dataset, [c.dataset, c.data.title, c.data.short_title]) for c in runs.configs]
    for name in filter(None, [*titled, text, _only_match(text, printed)]):
        try:
            data = runs.data(name)
        except ValueError:
            continue
        if asked is None:
            return name
        for one, other in wanted.items():
            if (other.name, other.group) == (data.name, data.group):
                return one
            if other.name == data.name and other.group is None and not other.given:
                return name  # one set of a collection that was asked for
    return None


def _check(quote: Quote, method: str, comparison: Comparison) -> Check:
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
        if judgement.verdict == AGREES and _shows_little(judgement.margin, quote):
            reason, judgement = WIDE, judgement._replace(verdict=UNDECIDED)
    return Check(quote, method, comparison, ours, std, len(means), judgement, reason)


def _is_partial(comparison: Comparison) -> bool:
    """Return True if our mean lacks some of the problems that the data set's name stands for."""
    if not comparison.is_of_sets:
        return isinstance(comparison.coverage(), Concern)
    return len(comparison.problems) < len(comparison.named_groups())


def _uncertainty(std: float, trials: int, quote: Quote) -> Uncertainty:
    """Return the two standard errors. What the file does not state is taken cautiously."""
    trials = max(trials, 1)
    runs = quote.runs or 1  # a mean of more runs would be more certain
    ours, our_freedom = std / math.sqrt(trials), max(trials - 1, 1)
    if math.isnan(quote.std):  # the same method would have the same spread
        return Uncertainty(ours, std / math.sqrt(runs), our_freedom)
    theirs = quote.std / math.sqrt(runs)
    their_freedom = runs - 1 if runs > 1 else math.inf
    # The degrees of freedom of Welch's t-test.
    denominator = ours**4 / our_freedom + theirs**4 / their_freedom
    freedom = (ours**2 + theirs**2) ** 2 / denominator if denominator else math.inf
    return Uncertainty(ours, theirs, freedom)


def _shows_little(margin: float, quote: Quote) -> bool:
    """Apply ``is_wide`` to the distance from a perfect score, so that ACC and error agree."""
    measure = quote.measure
    if measure.scale is None:
        return is_wide(margin - quote.unit, quote.value, 0)
    distance = measure.scale - quote.value if measure.higher_is_better else quote.value
    return is_wide(margin - quote.unit, distance, measure.scale / 100)
