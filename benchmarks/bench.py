"""`make bench`. Run it on an idle machine; ARGS may name parts, and --full takes hours."""

import argparse

from threadpoolctl import threadpool_limits

from benchmarks import (
    commands,
    graphs,
    large,
    pack,
    recipe,
    release,
    scaling,
    speed,
    stages,
    startup,
    status,
    views,
)
from rcur import RCUR, plain
from rcur.datasets import DataNotFoundError, make_subspaces
from rcur.experiments.running.environment import environment

PARTS = {
    part.__name__: part
    for part in (
        recipe.recipe_plain,
        recipe.recipe_release,
        recipe.recipe_ranks,
        speed.hopkins,
        speed.yale,
        speed.bdr,
        commands.commands,
        commands.tests,
        status.status,
        pack.pack,
        release.release,
        release.release_avx2,
        release.release_ours,
        startup.startup,
        stages.stages,
        stages.draws,
        scaling.cores,
        scaling.memory,
        scaling.growth,
        scaling.landmarks,
        large.reading,
        large.tracks,
        large.fashion,
        large.million,
        large.peers,
        graphs.graphs,
        views.views_robustness,
        views.views_speed,
    )
}


def main() -> None:
    """Print each part's figures as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--full", action="store_true", help="all sequences and all ranks")
    args = parser.parse_args()
    if unknown := set(args.parts) - PARTS.keys():
        parser.error(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
    print(environment())
    X = make_subspaces(noise=0.01, random_state=0)[0]
    RCUR(3, rank_range=(11, 12)).fit(X)  # compile and import before any clock starts
    plain.rcur(X.T, 3, [12], n_draws=2)
    with threadpool_limits(1):
        for name in args.parts or PARTS:
            print(f"\n## {name}: {PARTS[name].__doc__}\n", flush=True)
            try:
                PARTS[name](args.full)
            except DataNotFoundError as error:
                print(f"Skipped: {error}")


if __name__ == "__main__":
    main()
