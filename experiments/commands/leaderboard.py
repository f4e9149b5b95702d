"""rcur leaderboard"""

import logging
from argparse import Namespace
from importlib.util import find_spec

from ...conf.catalog import catalog
from ...datasets.download.locate import data_roots
from ..analysis.runs import NothingSharedError
from ..analysis.unnamed import GRID
from ..config.composer import Composer
from ..config.keys import key_of
from ..figures.of_folder import result_figures
from ..figures.plotting import save
from ..records.store import Store
from ..reporting.folder_tables import load_folder_runs
from ..results import Results
from .run import main as run

_log = logging.getLogger("rcur")


def main(args: Namespace) -> int:
    """Run every method, the user's too, with its grid, and write the tables and figures."""
    given, composer = set(map(key_of, args.settings)), Composer(args.config_dir)
    settings = list(args.settings)
    if "method" not in given:
        settings.insert(0, f"method={','.join(_methods(args.config_dir))}")
    if "dataset" not in given:
        data_dir = composer.sweep(settings, multirun=True)[0].data_dir
        # `rcur fetch multi_view` leaves a few of the files there.
        borrowed = {"SOURCE.txt", *catalog("dataset")["multi_view"]["download"]["also"]["wide"]}
        files = (path for root in data_roots(data_dir) for path in root.glob("wide/*"))
        has_wide = "path" not in given and any(path.name not in borrowed for path in files)
        if not has_wide:
            _log.warning("Leaving out the wide sets; `rcur fetch wide` gets them.")
        settings.insert(0, "dataset=suite,wide" if has_wide else "dataset=suite")
    sweep = composer.sweep(settings, multirun=True)
    has_grid = any(asked.method.values.get("grid") for asked in sweep)
    if "grid" not in given and has_grid:
        settings.append("grid=true")
    status = run(Namespace(**vars(args) | {"settings": settings, "multirun": True}))
    write_leaderboard(Store(sweep[0].results_dir))
    return status


def _methods(config_dir: str | None) -> list[str]:
    names = []
    for name, keys in catalog("method", config_dir).items():
        library = keys.get("leaderboard", True)  # or the name of a library that it needs
        if isinstance(library, str) and not find_spec(library):
            _log.warning(
                'Leaving out %s: it needs %s, from pip install "rcur[peers]".', name, library
            )
        elif library:
            names.append(name)
    return names


def write_leaderboard(store: Store) -> None:
    """Write, for each collection of sets, a figure of the defaults and a table of tuning."""
    runs = load_folder_runs(store)
    if runs is None:
        return
    for plot in result_figures(runs):
        if plot.name.endswith("_leaderboard"):
            for suffix in ("pdf", "png"):
                save(plot.figure, path := store.folder / "figures" / f"{plot.name}.{suffix}")
            print(f"The leaderboard is {store.folder / 'tables' / plot.name}.md and {path}")
    for dataset, config in {c.dataset: c for c in runs.configs if c.data.leaderboard}.items():
        of_dataset = runs.records[runs.records["dataset"] == dataset]
        forms = [dataset]
        if of_dataset["problem"].isin(config.data.subtotals.get("test", [])).any():
            forms.append(f"{dataset}:group=test")
        folder = store.folder / "leaderboard" / dataset
        try:
            print(
                Results(of_dataset, runs.failures).write(
                    folder, None, forms, ["error", "time"], over=GRID
                )[-1]
            )
        except NothingSharedError as error:  # runs with other limits or data share this folder
            _log.warning("There is no table of tuning for %s: %s", dataset, error)
            continue
        print(f"That table, the paired tests and the mean ranks are in {folder}")
