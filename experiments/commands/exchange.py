"""What `rcur export` and `rcur import` share: the problems that their settings mean."""

from argparse import Namespace
from pathlib import Path

from ..output.escape import plain_name
from ..planning.config import Composer, Config, allow_imports_from, key_of, refuse_launcher
from ..planning.ignored import check_effects
from . import parse_settings

_FOR_FITS = (
    *("method", "experiment", "engine", "n_jobs", "trials", "grid", "graphs", "stale"),
    "time_limit",
)


def data_configs(
    args: Namespace, *own_keys: str
) -> tuple[Composer, dict[str, str], dict[Path, Config]]:
    """The command's own settings, and a config without a method for each form of the data.

    Each stands under its subfolder, which is the folder itself unless a setting is swept.
    """
    own = parse_settings([word for word in args.settings if key_of(word) in own_keys], *own_keys)
    words = [word for word in args.settings if key_of(word) not in own_keys]
    for word in words:
        if key_of(word).partition(".")[0] in _FOR_FITS:
            raise ValueError(f"{word} is for `rcur run`; here no method runs")
    if "dataset" not in map(key_of, words):
        raise ValueError("name the data, as in dataset=hopkins")
    allow_imports_from(args.config_dir)
    composer = Composer(args.config_dir)
    configs = composer.sweep(["~method", *words], multirun=args.multirun)
    refuse_launcher(configs)
    check_effects(words, configs)
    shared = set.intersection(*(set(cfg["overrides"]) for cfg in configs))
    folders = (plain_name(" ".join(w for w in c["overrides"] if w not in shared)) for c in configs)
    by_folder = dict(zip(map(Path, folders), configs, strict=True))
    if len(by_folder) < len(configs):
        raise ValueError("two of the swept values would share a folder; give them one by one")
    return composer, own, by_folder
