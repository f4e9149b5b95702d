"""``rcur report``: write an HTML page with the general figures and the paper's figures."""

from argparse import Namespace
from pathlib import Path

from ...conf.catalog import catalog
from ...datasets.download.locate import Location
from ..analysis.aggregate import summarise
from ..analysis.runs import Runs
from ..config.composer import Composer
from ..config.paths import quoted
from ..figures.mistakes import mistakes_plot
from ..figures.of_folder import result_figures
from ..figures.plotting import Plot
from ..output.report import Verdict, prominence, write_page
from ..paper.contents import Exhibit, paper_exhibits
from ..paper.findings import SOURCE, findings_of
from ..paper.verdict_figure import paper_figure
from ..planning.data import Loader
from ..records.configuration import Configuration
from ..records.store import Store
from ..reporting.folder_tables import all_tables, load_folder_runs
from ..reporting.paper import load_findings
from ..tables.table import Table
from . import parse_settings
from .tables import choose_source_and_target


def main(args: Namespace) -> int:
    """Write the figures and the page from stored records."""
    settings = parse_settings(args.settings, "results_dir", "data_dir")
    store, folder = choose_source_and_target(settings.get("results_dir"))
    print(f"Wrote {write_report(store, folder, settings.get('data_dir'))} and {folder / 'figures'}")
    return 0


def write_report(store: Store, folder: Path, data_dir: Location = None) -> Path:
    """Write report.html, and each figure as PNG and PDF."""
    runs = load_folder_runs(store)
    if runs is None:
        raise ValueError(f"{store.folder} holds no usable records; start a run with `rcur run`")
    cells = summarise(runs)
    findings = findings_of(runs, cells)
    plots, tables = list(result_figures(runs)), all_tables(runs, cells, findings, for_page=True)
    has_user_results = any(map(_is_user_configuration, runs.configs))
    if has_user_results:  # the user's tables come before the paper's
        tables.sort(
            key=lambda table: not table.name.endswith(("_all_methods", "_leaderboard", "_shared"))
        )
    shows_data = not Store(folder).is_reference  # third-party data is not committed
    verdict = None
    if findings and findings.has_comparison:
        [plot] = paper_figure(findings.comparison)
        exhibits = (
            [] if has_user_results else paper_exhibits(load_findings(store), data_dir, shows_data)
        )
        opening = [_add_figure_number(exhibit) for exhibit in exhibits]
        shown = {item.name for item in opening if isinstance(item, Table)}
        tables = [table for table in tables if table.name not in shown]
        sentences, claims = " ".join(findings.verdict_sentences()), list(findings.claim_lines())
        verdict = Verdict(SOURCE, sentences, claims, plot, opening, leads=not has_user_results)
    if shows_data:
        plots += _plot_worst_fit(runs, data_dir)
    return write_page(folder, runs, tables, plots, verdict)


def _add_figure_number(exhibit: Exhibit) -> Table | Plot | str:
    """Put a figure's number before its caption. A table's title has the number already."""
    number, content = exhibit
    if isinstance(content, Plot):
        return content._replace(caption=f"Figure {number}: {content.caption}")
    return content


def _is_user_configuration(config: Configuration) -> bool:
    """Return True if the configuration's method or data set is not built in."""
    is_our_data = config.dataset in catalog("dataset") and not config.data.separate_sets
    return not (is_our_data and config.method in catalog("method") and config.facts.has_place)


def _plot_worst_fit(runs: Runs, data_dir: Location) -> list[Plot]:
    """Plot the errors in the worst fit of the most prominent method that ran on tracks.

    The list is empty if the data of no such fit can be loaded.
    """
    composer = Composer()
    for config in sorted(runs.configs, key=prominence):
        fits = runs.fits(config)
        worst = fits.iloc[fits["error_pct"].argmax()]
        if config.old_version or config.data.kind != "motion" or not len(worst["labels"]):
            continue
        words = [f"dataset={config.dataset}"]
        words += [f"++dataset.{pair}" for pair in config.pairs(config.data_changes)]
        if data_dir is not None:
            words.append(f"data_dir={quoted(data_dir)}")
        try:
            problems, fingerprints, *_ = Loader().load(composer.sweep(words, multirun=False)[0])
        except ValueError:  # the data is absent, or is a user's file whose path is not stored
            continue
        for problem in problems:
            if fingerprints[problem.name] == worst["fingerprint"]:
                return [mistakes_plot(problem, worst, config.title, config.data_title)]
    return []
