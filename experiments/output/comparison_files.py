"""Writes a comparison's tables and figures to a folder."""

import logging
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..analysis.comparison import Comparison
from ..analysis.curves import Curves
from ..analysis.histories import History
from ..analysis.significance import Ranking
from ..analysis.titles import Titles
from ..tables.escape import Verbatim
from ..tables.latex import escape_with_breaks
from ..tables.result_table import ResultTable
from .files import replace_files
from .section import Float, section_document

_log = logging.getLogger(__name__)


@dataclass
class ComparisonFiles:
    """The tables of a comparison, and the data from which its figures are drawn.

    ``affinities`` and ``embedding`` are each the name of the problem to draw, or None.
    """

    tables: list[ResultTable]
    comparisons: list[Comparison]
    ranking: Ranking | None
    curves: list[list[Curves]]  # the panels of each figure
    with_time: bool
    affinities: str | None
    embedding: str | None
    results_folder: Path | None
    histories: list[History]
    plots: list[Any]  # figures that are drawn already
    titles: Titles
    escape: bool
    notes: bool | None  # None: tables have notes, and figures do not


def write_comparison(folder: Path, parts: ComparisonFiles) -> None:
    """Write each table and figure, and tables.tex, a two-column document that includes all."""
    files: dict[str, str | bytes] = {}
    floats = []
    for result in parts.tables:
        name = result.table.name
        files |= {f"{name}.csv": result.csv(), f"{name}.md": result.markdown()}
        latex = result.latex(escape=parts.escape, notes=parts.notes is not False)
        files[f"{name}.tex"] = latex
        if len(result.frame) and result.table.panels:
            floats.append(_table_float(f"{name}.tex", latex))
    verbatim = Verbatim([] if parts.escape else parts.tables[0].table.users_texts)
    for plot in _draw_plots(parts):
        plot.finish(parts.escape, notes=False)
        files |= {f"{plot.name}.{kind}": plot.render(kind) for kind in ("png", "pdf")}
        floats.append(_figure_float(plot, verbatim, bool(parts.notes)))
    replace_files(folder, files | {"tables.tex": section_document(floats)})


def write_section(folder: str | os.PathLike[str], *parts: Any) -> Path:
    """Write tables and figures, and section.tex, a two-column document that includes all.

    Parameters
    ----------
    folder : path
        The output folder, with a ``.tex`` file for each table and a PDF for each figure. The
        files of an earlier call are replaced.
    *parts
        Tables, axes and figures, as the methods of ``Results`` return them.

    Returns
    -------
    Path
        The document, which pdflatex compiles.

    Examples
    --------
    >>> from rcur.experiments import load_results, write_section
    >>> results, methods = load_results(None), ["lsr", "ssc"]
    >>> write_section("paper", results.table(methods, "orl")).name
    'section.tex'
    """
    files: dict[str, str | bytes] = {}
    floats = []
    for number, part in enumerate(parts, 1):
        if isinstance(part, ResultTable):
            name, latex = f"{number}_{part.table.name}.tex", part.latex()
            files[name] = latex
            if part.table.panels:
                floats.append(_table_float(name, latex))
            else:
                _log.warning("Part %d is empty, and is left out. %s", number, part.table.footnote)
        elif plot := getattr(getattr(part, "figure", None), "plot", None):
            plot = plot._replace(name=f"{number}_{plot.name}")
            files[f"{plot.name}.pdf"] = plot.render("pdf")
            floats.append(_figure_float(plot, Verbatim([]), notes=False))
        else:
            raise ValueError(f"part {number} is not a table or figure made by Results")
    replace_files(Path(folder), files | {"section.tex": section_document(floats)})
    return Path(folder, "section.tex")


def _draw_plots(parts: ComparisonFiles) -> list[Any]:
    comparisons = parts.comparisons
    ranking = parts.ranking if parts.ranking and parts.ranking.has_enough_sets else None
    pictures = parts.affinities or parts.embedding
    if not (ranking or parts.curves or parts.with_time or pictures or parts.histories):
        return parts.plots
    # matplotlib is slow to import, and most comparisons draw nothing.
    from ..figures.affinities import affinity_plot, embedding_plot
    from ..figures.convergence import history_plot
    from ..figures.curves import curve_plots
    from ..figures.plotting import with_distinct_names
    from ..figures.ranks import rank_plot
    from ..figures.times import time_plots

    plots = [plot for curves in parts.curves for plot in curve_plots(curves, titles=parts.titles)]
    plots += [history_plot(*arguments) for arguments in parts.histories]
    if ranking:
        plots.append(rank_plot(ranking, comparisons))
    if parts.with_time:
        plots += [plot for comparison in comparisons for plot in time_plots(comparison)]
    if parts.affinities:
        plots.append(affinity_plot(comparisons, parts.affinities, parts.results_folder))
    if parts.embedding:
        plots.append(embedding_plot(comparisons, parts.embedding, parts.results_folder))
    return with_distinct_names([*plots, *parts.plots])


def _table_float(file: str, latex: str) -> Float:
    is_long = latex.count(r"\begin{table}") > 1  # a table split into parts needs full rows
    return Float(rf"\input{{{file}}}", is_wide=is_long or r"\begin{table*}" in latex)


def _figure_float(plot: Any, verbatim: Verbatim, notes: bool) -> Float:
    """Return a plot's LaTeX float. The texts in ``verbatim`` are not escaped in the caption."""
    caption = verbatim.restored(escape_with_breaks(verbatim.hidden(plot.whole_caption(notes))))
    environment = "figure*" if plot.is_wide else "figure"
    latex = "\n".join(
        [
            rf"\begin{{{environment}}}[tp]",
            r"\centering\small",
            rf"\includegraphics[width=\linewidth]{{{plot.name}.pdf}}",
            rf"\caption{{{caption}}}",
            rf"\label{{fig:{plot.name}}}",
            rf"\end{{{environment}}}",
        ]
    )
    return Float(latex, plot.is_wide)
