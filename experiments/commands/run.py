"""``rcur run``: run methods on data sets."""

import sys
from argparse import Namespace

from ...datasets.benchmarks.hopkins import hopkins_files
from ...datasets.download.locate import describe_roots
from ..config.composer import Composer
from ..config.keys import parse_key
from ..config.paths import allow_imports_from
from ..running.invocation import command_invocation
from ..sweep import run_sweep


def main(args: Namespace) -> int:
    """Run the missing fits, print each job's results, and rewrite the tables."""
    allow_imports_from(args.config_dir)
    composer = Composer(args.config_dir)
    settings = list(args.settings)
    sweep = composer.sweep(settings, args.multirun)
    if not sweep:
        raise ValueError("these settings leave nothing to run")
    given_keys = {parse_key(word) for word in (*sweep[0].overrides, *settings)}
    is_data_chosen = not given_keys.isdisjoint({"dataset", "experiment"})
    if not is_data_chosen and sweep[0].path is not None:
        raise ValueError("path= needs a data set; add dataset=file")
    if not is_data_chosen and not hopkins_files(sweep[0].data_dir):
        print(
            f"Hopkins155 was not found in {describe_roots(sweep[0].data_dir)}, so this run "
            "uses simulated scenes. `rcur fetch hopkins` gets the real data.",
            flush=True,
        )
        settings.append("dataset=simulated")
        sweep = composer.sweep(settings, args.multirun)
    composer.check_effects(args.settings, sweep)
    if not is_data_chosen:  # store the choice, so that a rerun elsewhere uses the same data
        settings = [*args.settings, f"dataset={sweep[0].dataset.choice}"]
    flags = ["-m"] if args.multirun else []
    flags += ["--config-dir", args.config_dir] if args.config_dir else []
    invocation = command_invocation(args.command_line, [*flags, *settings], args.settings)
    _, failures = run_sweep(composer, sweep, invocation)
    if failures:
        print(f"{len(failures)} fits failed. The same command tries them again.", file=sys.stderr)
    return int(bool(failures))
