"""rcur tables"""

from argparse import Namespace

from rcur.experiments.commands import parse_settings
from rcur.experiments.output.files import source_and_target, write_tables


def main(args: Namespace) -> int:
    """Rewrite records.csv and the tables from stored records alone."""
    settings = parse_settings(args.settings, "results_dir")
    write_tables(*source_and_target(settings.get("results_dir")))
    return 0
