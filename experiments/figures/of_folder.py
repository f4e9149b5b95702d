"""Every general figure that the records of a folder can fill."""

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
    """Yield each data set's methods at their default settings, and then the swept settings."""
    for dataset in sorted({config.dataset for config in runs.configs}):
        configs = [c for c in runs.configs if c.dataset == dataset and c.is_contender]
        usual = min(configs, key=lambda config: len(config.condition), default=None)
        rivals = [c for c in configs if usual and c.condition == usual.condition]
        if len(defaults := [c for c in rivals if not c.method_changes]) > 1:
            rivals = defaults
        if len(rivals) > 1:
            with suppress(NothingSharedError):
                comparison, *others = comparisons(
                    runs, [c.name for c in rivals], [rivals[0].data_name]
                )
                if others:  # every set has a method that failed, so no figure can hold them all
                    continue
                comparison.name = dataset
                if comparison.is_of_sets:
                    yield leaderboard_figure(comparison)
                yield from time_plots(comparison)
    yield from with_distinct_names(p for c in swept_curves(runs) for p in curve_plots([c]))
