"""Before a run reuses the stored fits of a user's method, repeat a few and compare the clusters.

Static analysis cannot find everything that a method depends on, but running the method again
reveals a change. Stored fits are replaced only on strong evidence: rerunning an unseeded method
whenever its repeats look different would bias its results by selection.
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

_MAX_FITS, _SECONDS = 4, 3.0  # per method: the sample size, and the time budget in seconds
_LONGEST = 10.0  # seconds; a slower fit is never repeated
# The number of extra repeats that must all confirm a change. An unseeded method with two equally
# likely outputs passes this test by chance once in 4,096 times.
_CONFIRMATIONS = 12
_log = logging.getLogger(__name__)


class Rechecked(NamedTuple):
    """The names of the methods that have changed, and messages about the other methods."""

    changed: list[str]
    messages: list[str]


@dataclass
class _Repeats:
    """A stored fit, and the outcomes of repeating it."""

    stored: ReusedFit
    answers: list[np.ndarray] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    is_comparable: bool = True  # whether the repeats used the stored fit's processor and BLAS

    def add(self, outcome: Fit | Failure) -> None:
        if isinstance(outcome, Fit):
            self.answers.append(outcome.answer.labels)
            self.is_comparable &= _has_same_arithmetic(self.stored, outcome.environment)
        else:
            self.failures.append(as_failure(outcome))

    @property
    def differs(self) -> bool:
        """Whether any repeat gave different clusters from the stored fit."""
        return any(not _agree(self.stored.labels, labels) for labels in self.answers)

    @property
    def varies(self) -> bool:
        """Whether the repeats disagree with each other."""
        return any(not _agree(self.answers[0], labels) for labels in self.answers[1:])


def recheck(reused: list[ReusedFit], engine: Engine, folder: Path) -> Rechecked:
    """Repeat a few stored fits of each method, to find the methods that have changed."""
    by_method: defaultdict[str, list[ReusedFit]] = defaultdict(list)
    for fit in reused:
        by_method[fit.task.job.method.name].append(fit)
    samples = {name: list(map(_Repeats, _choose_sample(fits))) for name, fits in by_method.items()}
    _repeat([fit for sample in samples.values() for fit in _limit_to_budget(sample)], engine)
    result = Rechecked([], [])
    for name, sample in samples.items():
        if any(fit.differs and fit.is_comparable for fit in sample):
            # Confirm the difference on the whole sample, including fits that the budget skipped.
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
                f"{name} is not repeatable: the same seed gives different clusters each time. "
                "Its stored fits are kept, and cannot be checked."
            )
        elif _has_changed(sample):
            result.changed.append(name)
        elif any(fit.differs for fit in sample):
            _warn_of_differences(name, sample, folder)
    return result


def _choose_sample(fits: list[ReusedFit]) -> list[ReusedFit]:
    """Select a few quick fits, spread over the jobs. The selection never depends on a score."""
    here = environment()

    def priority(fit: ReusedFit) -> tuple[Any, ...]:
        # The seed is a hash, so it shuffles the problems in the same way in every run.
        is_foreign = not _has_same_arithmetic(fit, here)
        return is_foreign, fit.seconds > _SECONDS, fit.task.trial, fit.task.seed

    by_job: defaultdict[str, list[ReusedFit]] = defaultdict(list)
    for fit in sorted(fits, key=priority):
        if fit.seconds <= _LONGEST:
            by_job[fit.task.job.id].append(fit)
    # Take fits from the jobs in round-robin order. The stable sort then puts comparable and quick
    # fits first.
    interleaved = [fit for turn in zip_longest(*by_job.values()) for fit in turn if fit]
    return sorted(interleaved, key=lambda fit: priority(fit)[:2])[:_MAX_FITS]


def _limit_to_budget(sample: list[_Repeats]) -> list[_Repeats]:
    """Return the leading fits whose stored times fit into the time budget, and at least one."""
    spent = accumulate(fit.stored.seconds for fit in sample)
    return sample[: max(1, sum(total <= _SECONDS for total in spent))]


def _repeat(fits: list[_Repeats], engine: Engine) -> None:
    """Repeat the fits and collect the outcomes. Stop early if two repeats of a fit disagree."""
    if not fits:
        return
    by_key = {fit.stored.task.key: fit for fit in fits}
    with closing(engine.run([fit.stored.task for fit in fits])) as outcomes:
        for task, outcome in outcomes:
            by_key[task.key].add(outcome)
            if by_key[task.key].varies:
                return


def _has_changed(sample: list[_Repeats]) -> bool:
    """Return whether most comparable fits differ. A fit with too few repeats is no evidence."""
    comparable = [fit for fit in sample if fit.is_comparable]
    rounds = math.ceil(_CONFIRMATIONS / len(sample))
    confirmed = [fit for fit in comparable if fit.differs and len(fit.answers) >= rounds]
    return 2 * len(confirmed) > len(comparable)


def _warn_of_differences(name: str, sample: list[_Repeats], folder: Path) -> None:
    differing = [fit for fit in sample if fit.differs]
    repeated = sum(bool(fit.answers) for fit in sample)
    cause = "That is too little evidence to show that the method has changed"
    if not any(fit.is_comparable for fit in differing):
        cause = "They may come from another processor or BLAS, which rounds differently"
    _log.warning(
        "Warning: %d of %d repeated fits of %s gave different clusters from the stored fits. %s, "
        "so all its fits are kept. To redo them, run `%s`, and then repeat this run.",
        *(len(differing), repeated, name, cause),
        shlex.join(["rcur", "remove", name, f"results_dir={folder}"]),
    )


def _has_same_arithmetic(fit: ReusedFit, now: str) -> bool:
    """Return whether a stored fit used the processor and BLAS of the environment ``now``."""
    # Records up to 0.6.0 imply NumPy's BLAS through NumPy's version, but not Octave's BLAS.
    is_unknown = "octave" in json.loads(now) and "octave" not in json.loads(fit.environment)
    return not is_unknown and not arithmetic_differences(fit.environment, now)


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    """Return whether two label arrays describe the same clusters, up to renumbering."""
    return rcur.clustering_error(first, second) == 0
