"""rcur export, and the problems that its settings mean, which `rcur import` shares."""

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
from ..config.keys import EXPORT, is_for, key_of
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
    """Write each problem as NAME.mat, with X and n_clusters, and without its true labels."""
    _, own, configs = compose_data_settings(args, "out")
    loader = Loader()
    for subfolder, asked in configs.items():
        form = None if resolve_network(asked) else asked.features
        features = check_choice("features", form or "raw", FEATURES)
        problems = loader.chosen(asked)[0]
        folder = Path(own.get("out", "problems")).expanduser() / subfolder
        folder.mkdir(parents=True, exist_ok=True)
        if features == "raw":
            _check_room(folder, problems)
        for problem in problems:
            method = ImportedLabels("", IMPORTED, {}, features).for_data([problem.pool])
            X = method.prepared(problem.X, problem.image_shape, 0)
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
    args: Namespace, *own_keys: str
) -> tuple[Composer, dict[str, str], dict[Path, Settings]]:
    """Return the command's own keys, and settings without a method for each form of the data.

    Each stands under its subfolder, which is the folder itself unless a setting is swept.
    """
    own = parse_settings([word for word in args.settings if key_of(word) in own_keys], *own_keys)
    words = [word for word in args.settings if key_of(word) not in own_keys]
    for word in words:
        if not is_for(EXPORT, word):
            raise ValueError(f"{word} is for `rcur run`; here no method runs")
    if "dataset" not in map(key_of, words):
        raise ValueError("name the data, as in dataset=hopkins")
    allow_imports_from(args.config_dir)
    start_run()
    composer = Composer(args.config_dir)
    configs = composer.sweep(["~method", *words], multirun=args.multirun)
    refuse_launcher(configs)
    composer.check_effects(words, configs)
    shared = set.intersection(*(set(asked.overrides) for asked in configs))
    folders = (plain_name(" ".join(w for w in c.overrides if w not in shared)) for c in configs)
    by_folder = dict(zip(map(Path, folders), configs, strict=True))
    if len(by_folder) < len(configs):
        raise ValueError("two of the swept values would share a folder; give them one by one")
    return composer, own, by_folder


def _check_room(folder: Path, problems: list[Problem]) -> None:
    needed = sum(len(p.labels) * math.prod(p.pool.shape[1:]) * 8 for p in problems)
    if needed > (free := shutil.disk_usage(folder).free):
        raise ValueError(
            f"these problems take {needed / 1e9:.1f} GB, and {folder} has {free / 1e9:.1f} GB "
            "free; give limit=, or features=small for images"
        )
