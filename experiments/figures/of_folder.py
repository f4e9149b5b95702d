"""The figures, other than the paper's, that can be drawn from a results folder."""

from collections.abc import Iterator
from contextlib import suppress

from ..analysis.curves import swept_curves
from ..analysis.find_comparisons import comparisons
from ..analysis.runs import NothingSharedError, Runs
from .curves import curve_plots
from .leaderboard import leaderboard_figure
from .plotting import Plot, with_distinct_names
from .times import time_plots


def result_figures(runs: Runs) -> Iterator[Plot]:
    """Yield the figures that compare the methods on each data set, and then the sweeps' curves."""
    for dataset in sorted({config.dataset for config in runs.configs}):
        configs = [c for c in runs.configs if c.dataset == dataset and c.is_contender]
        if not configs:
            continue
        # The shortest condition is the one closest to the unmodified data.
        condition = min((config.condition for config in configs), key=len)
        competitors = [config for config in configs if config.condition == condition]
        defaults = [config for config in competitors if not config.method_changes]
        if len(defaults) > 1:
            competitors = defaults
        if len(competitors) > 1:
            with suppress(NothingSharedError):
                comparison, *others = comparisons(
                    runs, [c.name for c in competitors], [competitors[0].data_name]
                )
                if others:  # every set has a method that failed, so no figure can hold them all
                    continue
                comparison.name = dataset
                if comparison.is_of_sets:
                    yield leaderboard_figure(comparison)
                yield from time_plots(comparison)
    yield from with_distinct_names(p for c in swept_curves(runs) for p in curve_plots([c]))
