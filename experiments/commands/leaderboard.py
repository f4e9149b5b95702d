"""``rcur leaderboard``: run and tune every method on the real data sets."""

import logging
from argparse import Namespace
from importlib.util import find_spec

from ...conf.catalog import catalog
from ...datasets.download.locate import data_roots
from ..analysis.runs import NothingSharedError
from ..analysis.unnamed import GRID
from ..config.composer import Composer
from ..config.keys import parse_key
from ..figures.of_folder import result_figures
from ..figures.plotting import save
from ..records.store import Store
from ..reporting.folder_tables import load_folder_runs
from ..results import Results
from .run import main as run

_log = logging.getLogger("rcur")


def main(args: Namespace) -> int:
    """Run each built-in and user method with its grid, and write the tables and figures."""
    given, composer = set(map(parse_key, args.settings)), Composer(args.config_dir)
    settings = list(args.settings)
    if "method" not in given:
        settings.insert(0, f"method={','.join(_list_methods(args.config_dir))}")
    if "dataset" not in given:
        data_dir = composer.sweep(settings, multirun=True)[0].data_dir
        # `rcur fetch multi_view` puts a few files in wide/, which do not count as the sets.
        borrowed = {"SOURCE.txt", *catalog("dataset")["multi_view"]["download"]["also"]["wide"]}
        files = (path for root in data_roots(data_dir) for path in root.glob("wide/*"))
        has_wide = "path" not in given and any(path.name not in borrowed for path in files)
        if not has_wide:
            _log.warning("Leaving out the wide sets; `rcur fetch wide` gets them.")
        settings.insert(0, "dataset=suite,wide" if has_wide else "dataset=suite")
    sweep = composer.sweep(settings, multirun=True)
    has_grid = any(job_settings.method.values.get("grid") for job_settings in sweep)
    if "grid" not in given and has_grid:
        settings.append("grid=true")
    status = run(Namespace(**vars(args) | {"settings": settings, "multirun": True}))
    write_leaderboard(Store(sweep[0].results_dir))
    return status


def _list_methods(config_dir: str | None) -> list[str]:
    """Return the names of the leaderboard's methods, except those whose library is missing."""
    names = []
    for name, keys in catalog("method", config_dir).items():
        library = keys.get("leaderboard", True)  # a boolean, or a required library's name
        if isinstance(library, str) and not find_spec(library):
            _log.warning(
                'Leaving out %s: it needs %s, from pip install "rcur[peers]".', name, library
            )
        elif library:
            names.append(name)
    return names


def write_leaderboard(store: Store) -> None:
    """Write each collection's figure of results at the defaults, and its tuning table."""
    runs = load_folder_runs(store)
    if runs is None:
        return
    for plot in result_figures(runs):
        if plot.name.endswith("_leaderboard"):
            for suffix in ("pdf", "png"):
                save(plot.figure, path := store.folder / "figures" / f"{plot.name}.{suffix}")
            print(f"The leaderboard is {store.folder / 'tables' / plot.name}.md and {path}")
    for dataset, config in {c.dataset: c for c in runs.configs if c.data.leaderboard}.items():
        records = runs.records[runs.records["dataset"] == dataset]
        selections = [dataset]
        if records["problem"].isin(config.data.subtotals.get("test", [])).any():
            selections.append(f"{dataset}:group=test")
        folder = store.folder / "leaderboard" / dataset
        try:
            results = Results(records, runs.failures)
            tables = results.write(folder, None, selections, ["error", "time"], over=GRID)
            print(tables[-1])
        except NothingSharedError as error:  # runs with other limits or data share this folder
            _log.warning("There is no table of tuning for %s: %s", dataset, error)
            continue
        print(f"That table, the paired tests and the mean ranks are in {folder}")
