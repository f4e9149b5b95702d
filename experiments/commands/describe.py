"""``rcur describe``: print the sizes and incoherence of data sets."""

from argparse import Namespace

import pandas as pd

from rcur.dimension import default_ranks
from rcur.metrics import incoherence

from ...datasets.features import concatenate_views
from ..config.composer import Composer
from ..config.settings import refuse_launcher
from ..planning.planner import Planner
from ..running.trials import Trials


def main(args: Namespace) -> int:
    """Print each group's size and incoherence, at the rank subspace_dim × clusters."""
    composer = Composer()
    sweep = composer.sweep(args.settings, multirun=True)
    refuse_launcher(sweep)
    composer.check_effects(args.settings, sweep)
    for job in Planner(composer, Trials()).jobs(sweep):
        rows = []
        for problem in job.problems:
            X = concatenate_views(problem.X) if problem.has_views else problem.X
            count, dim = problem.n_clusters, job.settings.dataset.subspace_dim
            rank = dim * count if dim else default_ranks(X.T, count)[1]
            rows.append((problem.group, *X.shape, rank, *incoherence(X, rank)))
        table = pd.DataFrame(rows, columns=["group", "points", "features", "rank", "μ₁", "μ₂"])
        groups = table.groupby("group", sort=False)
        means = groups.mean().round(2)
        means.insert(0, "problems", groups.size())
        title = job.configuration.data.title
        print(f"\n{title}: means over each group's problems\n{means.to_string()}")
    return 0
