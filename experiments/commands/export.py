"""``rcur export``: write problems as .mat files. ``rcur import`` shares the data settings."""

import io
import math
import shutil
from argparse import Namespace
from pathlib import Path

import scipy.io

from rcur.options import check_choice

from ...datasets.features import FEATURES
from ...datasets.problem import Problem
from ..config.composer import Composer
from ..config.keys import EXPORT, is_for, parse_key
from ..config.paths import allow_imports_from
from ..config.settings import Settings, refuse_launcher
from ..inputs.workspace import start_run
from ..methods.kinds.imported import ImportedLabels
from ..methods.label_files import count_target_clusters, file_stem
from ..methods.octave import as_cell
from ..planning.data import Loader
from ..planning.resolving import resolve_network
from ..records.atomic import write_atomically
from ..records.names import IMPORTED
from ..tables.escape import plain_name
from . import parse_settings


def main(args: Namespace) -> int:
    """Write each problem as NAME.mat, with X and n_clusters but without the true labels."""
    _, command_settings, configs = compose_data_settings(args, "out")
    loader = Loader()
    for subfolder, settings in configs.items():
        form = None if resolve_network(settings) else settings.features
        features = check_choice("features", form or "raw", FEATURES)
        problems = loader.select_problems(settings)[0]
        folder = Path(command_settings.get("out", "problems")).expanduser() / subfolder
        folder.mkdir(parents=True, exist_ok=True)
        if features == "raw":
            _check_disk_space(folder, problems)
        for problem in problems:
            method = ImportedLabels("", IMPORTED, {}, features).for_data([problem.pool])
            X = method.preprocess(problem.X, problem.image_shape, 0)
            content = io.BytesIO()
            scipy.io.savemat(
                content,
                {
                    "X": as_cell(X) if isinstance(X, list) else X,
                    "n_clusters": count_target_clusters(problem),
                },
            )
            write_atomically(folder / f"{file_stem(problem.name)}.mat", content.getvalue())
        print(
            f"Wrote {len(problems):,} problems to {folder}. Each has X, with a point in each row."
        )
    return 0


def compose_data_settings(
    args: Namespace, *command_keys: str
) -> tuple[Composer, dict[str, str], dict[Path, Settings]]:
    """Return the composer, the values of ``command_keys``, and the data settings by subfolder.

    A sweep has one subfolder for each combination of the swept values. Without a sweep, the only
    subfolder is ".". The settings include no method.
    """
    command_settings = parse_settings(
        [word for word in args.settings if parse_key(word) in command_keys], *command_keys
    )
    words = [word for word in args.settings if parse_key(word) not in command_keys]
    for word in words:
        if not is_for(EXPORT, word):
            raise ValueError(f"{word} is for `rcur run`; this command runs no method")
    if "dataset" not in map(parse_key, words):
        raise ValueError("name the data, as in dataset=hopkins")
    allow_imports_from(args.config_dir)
    start_run()
    composer = Composer(args.config_dir)
    configs = composer.sweep(["~method", *words], multirun=args.multirun)
    refuse_launcher(configs)
    composer.check_effects(words, configs)
    # A subfolder is named after the overrides that vary within the sweep.
    shared = set.intersection(*(set(settings.overrides) for settings in configs))
    folders = (plain_name(" ".join(w for w in c.overrides if w not in shared)) for c in configs)
    by_folder = dict(zip(map(Path, folders), configs, strict=True))
    if len(by_folder) < len(configs):
        raise ValueError("two of the swept values would share a folder; give them one by one")
    return composer, command_settings, by_folder


def _check_disk_space(folder: Path, problems: list[Problem]) -> None:
    """Raise ValueError if the problems, at 8 bytes per entry, would not fit on the disk."""
    needed = sum(len(p.labels) * math.prod(p.pool.shape[1:]) * 8 for p in problems)
    if needed > (free := shutil.disk_usage(folder).free):
        raise ValueError(
            f"these problems take {needed / 1e9:.1f} GB, and {folder} has {free / 1e9:.1f} GB "
            "free; give limit=, or features=small for images"
        )
