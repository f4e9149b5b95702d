"""rcur export"""

import io
import shutil
from argparse import Namespace
from pathlib import Path

import scipy.io

from rcur.options import check_choice

from ...datasets.features import FEATURES
from ...datasets.problem import Problem
from ..methods.imported import Imported, count_to_tell, file_stem
from ..planning.data import Loader, sample
from ..planning.planner import check_settings
from ..records.atomic import write_whole
from ..records.configuration import IMPORTED
from .exchange import data_configs


def main(args: Namespace) -> int:
    """Write each problem as NAME.mat, with X and n_clusters, and without its true labels."""
    _, own, configs = data_configs(args, "out")
    loader = Loader()
    for subfolder, cfg in configs.items():
        check_settings(cfg)
        features = check_choice("features", cfg["features"] or "raw", FEATURES)
        problems = sample(loader.load(cfg).problems, cfg)
        folder = Path(own.get("out", "problems")).expanduser() / subfolder
        folder.mkdir(parents=True, exist_ok=True)
        if features == "raw":
            _check_room(folder, problems)
        for problem in problems:
            X = Imported(IMPORTED, {}, features).prepared(problem.X, problem.image_shape, 0)
            content = io.BytesIO()
            scipy.io.savemat(content, {"X": X, "n_clusters": count_to_tell(problem)})
            write_whole(folder / f"{file_stem(problem.name)}.mat", content.getvalue())
        print(
            f"Wrote {len(problems):,} problems to {folder}. Each has X, with a point in each row."
        )
    return 0


def _check_room(folder: Path, problems: list[Problem]) -> None:
    needed = sum(len(p.labels) * p.pool.size / p.pool.shape[0] * 8 for p in problems)
    if needed > (free := shutil.disk_usage(folder).free):
        raise ValueError(
            f"these problems take {needed / 1e9:.1f} GB, and {folder} has {free / 1e9:.1f} GB "
            "free; give limit=, or features=small for images"
        )
