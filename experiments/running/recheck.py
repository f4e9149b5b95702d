"""Before a run reuses the fits of a user's method, it repeats a few and compares the clusters.

No reading of a method can find all that it depends on, but running it again can. Stored fits are
replaced only on strong evidence, since redoing an unseeded method whenever its repeats look
different would select among its results.
"""

import json
import logging
import math
import shlex
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import rcur

from ..methods.failure import Failure, as_failure
from ..planning.resume import ReusedFit
from .engines import Engine
from .environment import arithmetic_differences, environment
from .fit import Fit

_MOST_FITS, _SECONDS = 4, 3.0  # for each method
_LONGEST = 10.0  # seconds, of a single fit if there is no quicker one
# The further repeats that must all confirm a change. An unseeded method with two equally likely
# answers passes that many by luck once in 4,096 times.
_CONFIRMATIONS = 12
_log = logging.getLogger(__name__)


class Rechecked(NamedTuple):
    """The names of the methods that have changed, and what to tell the user of the others."""

    changed: list[str]
    messages: list[str]


@dataclass
class _Repeats:
    """A stored fit, and the outcomes of repeating it."""

    stored: ReusedFit
    answers: list[np.ndarray] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    is_comparable: bool = True  # whether the processor and the BLAS are those of the stored fit

    def add(self, outcome: Fit | Failure) -> None:
        if isinstance(outcome, Fit):
            self.answers.append(outcome.answer.labels)
            self.is_comparable &= _has_same_arithmetic(self.stored, outcome.environment)
        else:
            self.failures.append(as_failure(outcome))

    @property
    def differs(self) -> bool:
        return any(not _agree(self.stored.labels, labels) for labels in self.answers)

    @property
    def varies(self) -> bool:
        return any(not _agree(self.answers[0], labels) for labels in self.answers[1:])


def recheck(reused: list[ReusedFit], engine: Engine, folder: Path) -> Rechecked:
    """Repeat a few stored fits of each method, to find the methods that have changed."""
    by_method: defaultdict[str, list[ReusedFit]] = defaultdict(list)
    for fit in reused:
        by_method[fit.task.job.method.name].append(fit)
    samples = {name: list(map(_Repeats, _choose(fits))) for name, fits in by_method.items()}
    _repeat([fit for sample in samples.values() for fit in _within_budget(sample)], engine)
    result = Rechecked([], [])
    for name, sample in samples.items():
        if any(fit.differs and fit.is_comparable for fit in sample):
            rounds = math.ceil(_CONFIRMATIONS / len(sample))
            untried = [fit for fit in sample if not fit.answers]
            _repeat(sample * rounds + untried, engine)
        unchecked = f"The stored fits of {name} are used without a check, since"
        if not sample:
            quickest = min(fit.seconds for fit in by_method[name])
            result.messages.append(f"{unchecked} even the quickest took {quickest:.0f} s.")
        elif not any(fit.answers for fit in sample):
            cause = sample[0].failures[0].message
            result.messages.append(f"{unchecked} none could be repeated: {cause}.")
        elif any(fit.varies for fit in sample):
            result.messages.append(
                f"{name} is not repeatable: one seed gives it other clusters each time. Its "
                "stored fits are kept, and cannot be checked."
            )
        elif _has_changed(sample):
            result.changed.append(name)
        elif any(fit.differs for fit in sample):
            _warn_of_differences(name, sample, folder)
    return result


def _choose(fits: list[ReusedFit]) -> list[ReusedFit]:
    """Return a few quick fits, spread over the jobs. The choice never depends on a score."""
    here = environment()

    def priority(fit: ReusedFit) -> tuple[Any, ...]:
        # The seed is a hash, so it shuffles the problems in the same way in every run.
        is_foreign = not _has_same_arithmetic(fit, here)
        return is_foreign, fit.seconds > _SECONDS, fit.task.trial, fit.task.seed

    by_job: defaultdict[str, list[ReusedFit]] = defaultdict(list)
    for fit in sorted(fits, key=priority):
        if fit.seconds <= _LONGEST:
            by_job[fit.task.job.id].append(fit)
    in_turns = [fit for turn in zip_longest(*by_job.values()) for fit in turn if fit]
    return sorted(in_turns, key=lambda fit: priority(fit)[:2])[:_MOST_FITS]


def _within_budget(sample: list[_Repeats]) -> list[_Repeats]:
    """Return the first fit, and as many more as fit into the time for a routine check."""
    spent = accumulate(fit.stored.seconds for fit in sample)
    return sample[: max(1, sum(total <= _SECONDS for total in spent))]


def _repeat(fits: list[_Repeats], engine: Engine) -> None:
    """Make these fits again. Stop early if one of them gives two different answers."""
    if not fits:
        return
    by_key = {fit.stored.task.key: fit for fit in fits}
    with closing(engine.run([fit.stored.task for fit in fits])) as outcomes:
        for task, outcome in outcomes:
            by_key[task.key].add(outcome)
            if by_key[task.key].varies:
                return


def _has_changed(sample: list[_Repeats]) -> bool:
    """Return whether most of the fits differ. One whose repeats failed is no evidence."""
    comparable = [fit for fit in sample if fit.is_comparable]
    rounds = math.ceil(_CONFIRMATIONS / len(sample))
    confirmed = [fit for fit in comparable if fit.differs and len(fit.answers) >= rounds]
    return 2 * len(confirmed) > len(comparable)


def _warn_of_differences(name: str, sample: list[_Repeats], folder: Path) -> None:
    differing = [fit for fit in sample if fit.differs]
    repeated = sum(bool(fit.answers) for fit in sample)
    cause = "That is too little to show that the method has changed"
    if not any(fit.is_comparable for fit in differing):
        cause = "They may have been stored under another processor or BLAS, which rounds otherwise"
    _log.warning(
        "Warning: %d of %d repeated fits of %s gave other clusters than the stored ones. %s, so "
        "all its fits are kept. To redo them, run `%s`, and then this run again.",
        *(len(differing), repeated, name, cause),
        shlex.join(["rcur", "remove", name, f"results_dir={folder}"]),
    )


def _has_same_arithmetic(fit: ReusedFit, now: str) -> bool:
    """Return whether a fit had this environment's processor and BLAS, as far as it records."""
    # Records of 0.6.0 and earlier imply NumPy's BLAS by its version, but nothing about Octave's.
    is_unknown = "octave" in json.loads(now) and "octave" not in json.loads(fit.environment)
    return not is_unknown and not arithmetic_differences(fit.environment, now)


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    return rcur.clustering_error(first, second) == 0
