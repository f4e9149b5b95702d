"""``rcur fetch``: download data sets."""

import sys
from argparse import Namespace

from rcur.options import check_choice

from ...datasets.download.fetch import downloadable, fetch
from ...datasets.problem import DataError
from . import parse_settings


def main(args: Namespace) -> int:
    """Fetch the named data sets, by default the paper's. A failure does not stop the others."""
    known = downloadable(args.config_dir)
    names = [word for word in args.settings if "=" not in word]
    words = [word for word in args.settings if "=" in word]
    settings = parse_settings(words, "dataset", "data_dir", "url", "sha256")
    names += settings.pop("dataset").split(",") if "dataset" in settings else []
    if settings.keys() & {"url", "sha256"} and len(names) != 1:
        raise ValueError(f"url= and sha256= need one data set; choose from {', '.join(known)}")
    names = names or [name for name, keys in known.items() if keys["download"].get("by_default")]
    status = 0
    names = [check_choice("dataset", name, known) for name in names]
    # The files to fetch for each data set. None means all of them.
    wanted: dict[str, list[str] | None] = dict.fromkeys(names)
    # Add the data sets that the named ones need, unless url= or sha256= specifies one download.
    if not settings.keys() & {"url", "sha256"}:
        for name in names:
            also = known[name]["download"].get("also", [])
            for other in also:
                only = also[other] if isinstance(also, dict) else None
                if other not in names:
                    wanted[other] = only
    for name, only in wanted.items():
        try:
            folder = fetch(name, config_dir=args.config_dir, only=only, **settings)
            print(f"Using {known[name].get('title', name)} in {folder}")
        except DataError as error:
            print(f"rcur: error: {error}", file=sys.stderr)
            status = 1
    return status
