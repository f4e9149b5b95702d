"""The tables and figures that stand beside the bundled records: those that the manual shows."""

import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from rcur.conf.catalog import catalog
from rcur.experiments.commands.report import write_report
from rcur.experiments.output.files import latex_document
from rcur.experiments.records.store import Store
from rcur.experiments.reporting.folder_tables import write_tables
from rcur.experiments.results import Results, load_results

_PAPERS_TABLE = re.compile(r"table\d_|comparison_table|claims|verdicts|replica_|causes_")
_WITHOUT_GRID = ("auto", "rcur_plus")
_CURVES = "rcur_motion,rcur,rcur:recipe=released,rsim,ssc,edsc_h"
# On Hopkins155, RCUR's released recipe is the stronger baseline. Elsewhere it is the default.
_MOTION = "rcur_motion,rcur_plus,rcur:recipe=released,sim,rsim,ssc,lrr,lrr_h,edsc,edsc_h,ensc"
_MOTION += ",ssc_omp,lsr,tsc,bdr,ekss"


def comparisons() -> dict[str, dict[str, Any]]:
    """The arguments of ``Results.write`` for each folder of the bundled results."""
    methods = [name for name, keys in catalog("method").items() if keys.get("leaderboard", True)]
    tuned = [name if name in _WITHOUT_GRID else f"{name}:tuned" for name in methods]
    test_sets = "wide:group=test"
    return {
        "leaderboard": {
            "methods": methods,
            "datasets": f"{test_sets},wide:group=development,suite",
            "over": "grid",
        },
        "test_sets": {
            "methods": tuned,
            "datasets": test_sets,
            "measures": "error,time",
            "titles": {test_sets: "The ten test sets"},
        },
        "views": {
            "methods": "multi_view,gmc,coreg,lmvsc,auto,spectral,lsr,kmeans",
            "datasets": "multi_view:group=development,multi_view:group=test",
            "measures": "acc,nmi,f_score,time",
            "titles": {
                "multi_view:group=development": "development sets",
                "multi_view:group=test": "test sets",
            },
        },
        "motion": {"methods": _MOTION, "datasets": "hopkins,kt3dmoseg,mtpv,adelaide,hopkins12"},
        "noise": {"methods": _CURVES, "datasets": "hopkins", "over": "added_noise"},
        "lost_tracks": {"methods": _CURVES, "datasets": "hopkins", "over": "outliers"},
    }


def photos(results: Results) -> dict[str, Any]:
    """Return the arguments for CIFAR, with each method at its best setting on CIFAR-10."""
    errors = results.frame.query("dataset == 'cifar10'").groupby(["method", "name"])["error_pct"]
    best = [name for _, name in errors.mean().groupby("method").idxmin()]
    return {"methods": best, "datasets": "cifar10,cifar100", "measures": "error,nmi,time"}


def views_accuracy(results: Results) -> pd.DataFrame:
    """Return the ACC on each set with several views, and its means, as the manual has them."""
    parts = catalog("dataset")["multi_view"]["subtotals"]
    sets = [name for names in parts.values() for name in names]
    methods = ["multi_view", "gmc:tuned", "coreg:tuned", "lmvsc:tuned", "auto"]
    means = results.table(methods, [f"multi_view:group={name}" for name in sets]).frame
    table = pd.DataFrame(means["acc_pct"].to_numpy().reshape(len(sets), -1), sets, methods)
    fits = results.frame.query("dataset == 'multi_view' and method == 'auto'")
    by_view = fits.groupby(["problem", "dataset.view"])["acc_pct"].mean()
    table["best view"] = by_view.groupby("problem").max()
    return pd.concat([table, pd.DataFrame({k: table.loc[v].mean() for k, v in parts.items()}).T])


def write_manual_files(reference: Store) -> None:
    """Make them all, and keep the paper's tables and whatever a page beside the folder links to."""
    root = reference.folder.resolve().parent
    pages = [*root.glob("*.md"), *root.glob("docs/*.md")]
    text = "\n".join(page.read_text("utf-8") for page in pages)
    linked = set(re.findall(r"results/([\w/.-]+\.\w+)\)", text))
    with tempfile.TemporaryDirectory() as name:
        made = _made(reference, Path(name))
        for folder in {*comparisons(), "photos", "tables", "figures"}:
            shutil.rmtree(reference.folder / folder, ignore_errors=True)
        kept = []
        for path in sorted(made.rglob("*.*")):
            relative = path.relative_to(made).as_posix()
            is_papers = path.parent.name == "tables" and _PAPERS_TABLE.match(path.name)
            if is_papers or relative in linked or relative == "comparison.csv" or not pages:
                (reference.folder / relative).parent.mkdir(exist_ok=True)
                shutil.copyfile(path, reference.folder / relative)
                kept.append(relative)
        order = re.findall(r"input\{(.*?)\}", (made / "tables.tex").read_text("utf-8"))
    document = latex_document([rf"\input{{{table}}}" for table in order if table in kept])
    (reference.folder / "tables.tex").write_text(document, "utf-8")


def _made(reference: Store, folder: Path) -> Path:
    (folder / ".reference").touch()  # so that no figure shows third-party data
    write_tables(reference, folder)
    write_report(reference, folder)
    results = load_results(reference.folder)
    for name, arguments in (comparisons() | {"photos": photos(results)}).items():
        with suppress(ValueError):  # other records need not have them; a page's link then fails
            results.write(folder / name, **arguments)
    return folder
