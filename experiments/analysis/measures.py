"""The registry of measures. A new measure needs only an entry in ``MEASURES``."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from .titles import Titles

ScoreFunction = Callable[[np.ndarray, np.ndarray], Any]


@dataclass(frozen=True)
class Measure:
    """A number that describes a fit, and how tables show it.

    Give one in ``measures=`` to state the title and the scale of your own function.

    Parameters
    ----------
    name : str
        The name in ``titles=``, in files of published numbers, and in a table's ``frame``.
    title : str
        The heading in tables and figures.
    scale : {1, 100, None}
        1 for fractions, 100 for percentages, and None for other numbers, which ``percent=True``
        does not multiply.
    higher_is_better : bool
        The direction in which tables rank the methods and tuning selects a setting.
    function : callable, optional
        Takes the true labels and the predicted labels, and returns a number. Tables call it on
        the stored labels of each fit that has no stored value, so no fit runs again.
    digits : int, default=3
        The number of decimals.
    column, is_users, is_cost, is_of_graphs, is_median, needs_note, factor
        Set by the harness.

    Examples
    --------
    >>> from sklearn.metrics import homogeneity_score
    >>> from rcur.experiments import Measure
    >>> homogeneity = Measure("homogeneity", "Homogeneity", 1, True, homogeneity_score)
    >>> homogeneity.styled(percent=True).title
    'Homogeneity (%)'
    """

    name: str
    title: str
    scale: float | None
    higher_is_better: bool
    function: ScoreFunction | None = None
    digits: int = 3
    _: KW_ONLY
    column: str = ""  # the column in data frames of fits; by default, the name
    is_users: bool = False  # defined by the user, and not in MEASURES
    is_cost: bool = False  # a time or a count, which is never a tuning criterion
    is_of_graphs: bool = False  # recorded only with graphs=true
    is_median: bool = False  # a cell is the median over the problems, not the mean
    needs_note: str = ""  # the topic of the notes that only this measure's tables need
    factor: float = 1  # a table multiplies the values by this factor

    def __post_init__(self) -> None:
        if self.scale not in (1, 100, None):
            raise ValueError(f"scale={self.scale!r} is not valid; choose from 1, 100, None")
        object.__setattr__(self, "column", self.column or self.name)

    @property
    def plain_title(self) -> str:
        """The title for use in a sentence, without the percent sign."""
        title = self.title.removesuffix(" (%)").replace(", %)", ")")
        return title.lower() if title.istitle() and not self.is_users else title

    def styled(
        self, percent: bool | None = None, digits: int | None = None, titles: Titles | None = None
    ) -> "Measure":
        """Return the measure as a table shows it. Times and counts keep their scale and digits."""
        title = (titles and titles.of(self.name, self.title, self.plain_title)) or self.title
        shown = replace(self, title=title)
        if self.scale and percent is not None:
            title = title.removesuffix(" (%)")
            if percent and "%" not in title:
                title = f"{title[:-1]}, %)" if title.endswith(")") else f"{title} (%)"
            factor = (100 if percent else 1) / self.scale
            shown = replace(self, title=title, factor=factor, digits=2 if percent else 3)
        if digits is None or self.is_cost:
            return shown
        if percent and not self.scale:
            digits += 2  # the values may be fractions, which need two more decimals
        return replace(shown, digits=digits)

    def of(self, scores: Any) -> float:
        """Return a cell's value: the mean or the median of the per-problem ``scores``."""
        values = np.asarray(scores[self.column])
        return float(np.median(values) if self.is_median else np.mean(values))


# The scoring libraries are slow to import, and most tables need only stored values.
def _from_rcur(name: str) -> ScoreFunction:
    def score(truth: np.ndarray, labels: np.ndarray) -> float:
        from rcur.metrics import further_scores

        return further_scores(truth, labels)[name]

    return score


def _from_sklearn(name: str, **options: str) -> ScoreFunction:
    def score(truth: np.ndarray, labels: np.ndarray) -> float:
        from sklearn import metrics

        return float(getattr(metrics, name)(truth, labels, **options))

    return score


def _nmi(average: str) -> ScoreFunction:
    return _from_sklearn("normalized_mutual_info_score", average_method=average)


ERROR = Measure("error", "Error (%)", 100, False, digits=2, column="error_pct")
MEDIAN = replace(ERROR, name="median_error", title="Median error (%)", is_median=True)
TIME = Measure("time", "Time (s)", None, False, column="seconds", is_cost=True, needs_note="time")
MEASURES = {
    measure.name: measure
    for measure in (
        MEDIAN,
        ERROR,
        Measure("acc", "ACC (%)", 100, True, digits=2, column="acc_pct"),
        Measure("nmi", "NMI", 1, True),  # normalised by the arithmetic mean of the entropies
        Measure("nmi_max", "NMI (max)", 1, True, _nmi("max")),
        Measure("nmi_geometric", "NMI (geometric)", 1, True, _nmi("geometric")),
        Measure("ami", "AMI", 1, True, _from_sklearn("adjusted_mutual_info_score")),
        Measure("ari", "ARI", 1, True),
        Measure("purity", "Purity", 1, True, _from_rcur("purity")),
        Measure("f_score", "F-score", 1, True, _from_rcur("f_score")),
        Measure("precision", "Precision", 1, True, _from_rcur("precision")),
        Measure("recall", "Recall", 1, True, _from_rcur("recall")),
        TIME,
        Measure("iterations", "Iterations", None, False, digits=1, is_cost=True),
        Measure(
            "preserving_error",
            "Subspace-preserving error (%)",
            100,
            False,
            digits=2,
            column="preserving_error_pct",
            is_of_graphs=True,
            needs_note="weights",
        ),
        Measure("connectivity", "Connectivity", None, True, is_of_graphs=True),
    )
}
_ALIASES = {
    "median_error_pct": "median_error",
    "error_pct": "error",
    "acc_pct": "acc",
    "accuracy": "acc",
    "seconds": "time",
    "preserving_error_pct": "preserving_error",
    "subspace_preserving_error": "preserving_error",
}


def registered_measure(name: str) -> Measure | None:
    """Return the registered measure with this name or alias, in any letter case."""
    return MEASURES.get(_ALIASES.get(name.lower(), name.lower()))
