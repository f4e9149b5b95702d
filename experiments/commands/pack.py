"""``rcur pack``: write a zip from which a reader can repeat the results."""

import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from rcur.options import check_choice

from ..packing.archive import check_target, write_zip
from ..packing.assembly import Summary, assemble
from ..records.store import Store
from . import parse_settings

_MAX_LISTED_FILES = 60


def main(args: Namespace) -> int:
    """Write a zip with a results folder, the code that made the results, and a rerun script."""
    settings = parse_settings(args.settings, "out", "results_dir", "data", "include", "anonymous")
    target = Path(settings.get("out", "supplement.zip")).expanduser()
    with_data = _parse_boolean("data", settings.get("data", "false"))
    is_anonymous = _parse_boolean("anonymous", settings.get("anonymous", "true"))
    include = [name for name in settings.get("include", "").strip("[]").split(",") if name]
    check_target(target)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(settings.get("results_dir", "outputs"))
        summary = assemble(store, Path(folder), with_data, include)
        if summary.disclosures and is_anonymous:
            raise ValueError(
                f"the pack would not be anonymous: {'; '.join(summary.disclosures[:5])}. Take that "
                "out (an edit of a comment keeps the fits), or pack with anonymous=false"
            )
        write_zip(Path(folder), target)
    _print_summary(summary, target)
    return 0


def _parse_boolean(key: str, value: str) -> bool:
    return check_choice(key, value.lower(), ("true", "false")) == "true"


def _print_summary(summary: Summary, target: Path) -> None:
    print(f"Wrote {target} ({target.stat().st_size / 1e6:.2f} MB), with:")
    print("  README.md, rerun.py, requirements.txt, checksums/")
    print(f"  results/: {summary.fits:,} fits and their tables")
    for place in summary.files[:_MAX_LISTED_FILES]:
        remark = " (its absolute paths are now relative)" if place in summary.rewritten else ""
        print(f"  {place}{remark}")
    if len(summary.files) > _MAX_LISTED_FILES:
        print(f"  and {len(summary.files) - _MAX_LISTED_FILES:,} more files, listed in checksums/")
    if summary.commands:
        print("rerun.py repeats:", *summary.commands, sep="\n  ")
    for sentence in summary.omissions:
        print(sentence)
    for finding in summary.disclosures:
        print(f"The pack is not anonymous: {finding}.", file=sys.stderr)
