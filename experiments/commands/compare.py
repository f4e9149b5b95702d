"""``rcur compare``: compare methods from stored records."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from rcur.options import check_choice

from ..analysis.requests import split_names
from ..records.store import Store
from ..results import load_results
from . import parse_settings

_TEXT_KEYS = (
    "over",
    "label",
    "caption",
    "affinities",
    "embedding",
    "history",
    "problem",
    "versus",
    "quoted",
    "published",
)
_BOOLEAN_KEYS = ("reference", "by_group", "log", "escape", "notes", "percent")
_KEYS = (
    "methods",
    "datasets",
    "measures",
    "spread",
    "titles",
    "digits",
    *_TEXT_KEYS,
    *_BOOLEAN_KEYS,
    "results_dir",
    "out",
)


def main(args: Namespace) -> int:
    """Write a comparison's tables and figures, and print the tables."""
    settings = parse_settings(args.settings, *_KEYS)
    flags: dict[str, Any] = {
        key: check_choice(key, settings[key].lower(), ("true", "false")) == "true"
        for key in settings.keys() & set(_BOOLEAN_KEYS)
    }
    reference = flags.pop("reference", True)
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
        spread={"true": True, "false": False}.get(spread, spread),
        titles=_parse_titles(settings.get("titles")),
        digits=_parse_digits(settings.get("digits")),
        **(flags | {key: settings.get(key) for key in _TEXT_KEYS}),
    )
    for table in tables:
        if len(table.frame):
            print(table)
    print(f"Wrote the tables, as CSV, Markdown and LaTeX, and any figures in {folder}")
    print(f"To see them in two columns: cd {folder} && pdflatex tables.tex")
    return 0


def _parse_titles(text: str | None) -> dict[str, str]:
    """Parse ``mine=Ours,orl.mat=ORL``. Pairs split at the last =, as a name may contain one."""
    pairs = [pair.rpartition("=") for pair in split_names(text or [])]
    if not all(name and title for name, _, title in pairs):
        raise ValueError(f"titles={text} is not valid; write titles=mine=Ours,orl.mat=ORL")
    return {name.strip(): title.strip() for name, _, title in pairs}


def _parse_digits(text: str | None) -> int | None:
    return None if text is None else int(check_choice("digits", text, tuple("0123456789")))
