"""rcur compare"""

import os
import sys
from argparse import Namespace
from pathlib import Path

from rcur.options import check_choice

from ..records.store import Store
from ..results import load_results
from . import parse_settings

_KEYS = (
    *("methods", "datasets", "measures", "over", "by_group", "spread", "label", "caption"),
    *("affinities", "reference", "results_dir", "out"),
)


def main(args: Namespace) -> int:
    """Write a comparison's tables and figures, and print the tables."""
    settings = parse_settings(args.settings, *_KEYS)
    reference, by_group = (
        check_choice(key, settings.get(key, default).lower(), ("true", "false")) == "true"
        for key, default in (("reference", "true"), ("by_group", "false"))
    )
    spread = settings.get("spread", "false").lower()
    if "." in settings.get("measures", ""):  # a function of a module in the working directory
        sys.path.append(os.getcwd())
    store = Store(settings.get("results_dir", "outputs"))
    only_reference = reference and "results_dir" not in settings and not store.files()
    if only_reference and "methods" not in settings:
        raise ValueError(f"{store.folder} holds no records; start a run, or give methods=")
    results = load_results(None if only_reference else store.folder, reference)
    folder = Path(settings.get("out", store.folder / "compare"))
    tables = results.write(
        folder,
        settings.get("methods"),
        settings.get("datasets"),
        settings.get("measures"),
        over=settings.get("over"),
        by_group=by_group,
        spread={"true": True, "false": False}.get(spread, spread),
        label=settings.get("label"),
        caption=settings.get("caption"),
        affinities=settings.get("affinities"),
    )
    for table in tables:
        if len(table.frame):
            print(table)
    print(f"Wrote the tables, as CSV, Markdown and LaTeX, and any figures in {folder}")
    print(f"To see them in two columns: cd {folder} && pdflatex tables.tex")
    return 0
