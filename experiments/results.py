"""``load_results``: the stored fits of a folder, and their tables, tests and figures."""

import logging
import math
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .analysis.bundled import with_reference
from .analysis.caveats import caveats
from .analysis.curves import SIZES
from .analysis.rows import FOLDER_COLUMNS
from .analysis.runs import Runs
from .analysis.significance import Paired
from .analysis.summaries import mean_ranks, pair_test
from .analysis.unnamed import (
    GRID,
    method_names,
    methods_over_limits,
    resolve_methods_and_measures,
    swept_keys,
)
from .output.comparison_files import write_comparison
from .questions import (
    Names,
    Question,
    ablation_table,
    compare_named,
    curve_figures,
    history_comparisons,
    require_one_comparison,
    styled_table,
    tuning_question,
    with_titles,
)
from .records.file_format import OWN_COLUMNS
from .records.names import format_count
from .records.shown import shown_records
from .records.store import Store, reference_store
from .reporting.comparison import CompareOptions, ComparisonBuilder
from .reporting.published import VerdictTable, check_published
from .reporting.published_files import read_quotes
from .tables.comparisons import ranks_table, tests_table, untested_notes
from .tables.means import means_table
from .tables.result_table import ResultTable
from .tables.tuning import chosen_table, tuned_table

_NOT_IN_FRAME = ["about", "labels", "history", "histories", "cut", *FOLDER_COLUMNS]
_log = logging.getLogger(__name__)


def load_results(
    results_dir: str | os.PathLike[str] | None = "outputs", reference: bool = False
) -> "Results":
    """Load the stored fits of a folder, and check them against the current code and data.

    Parameters
    ----------
    results_dir : path or None, default="outputs"
        The results folder. None loads only the bundled results.
    reference : bool, default=False
        Whether to add the bundled results, which ship with the package, so that the baselines
        need not be run. If both have the same fit, yours is used.

    Returns
    -------
    Results
        The fits, from which tables, tests and figures are made.

    Examples
    --------
    >>> from rcur.experiments import load_results
    >>> means = load_results(None).table(["rcur", "ssc"], "hopkins").frame
    >>> means[["method", "problems", "trials"]].values.tolist()
    [['rcur', 155, 10], ['ssc', 155, 1]]
    """
    store = reference_store() if results_dir is None else Store(results_dir)
    if not store.files():
        raise ValueError(f"{store.folder} holds no records; start a run with `rcur run`")
    return build_results(*shown_records(store), store, reference)


def build_results(
    records: pd.DataFrame, failures: pd.DataFrame, store: Store, reference: bool
) -> "Results":
    """Return a folder's records as ``Results``, adding the bundled results if ``reference``."""
    records = records.assign(reference=store.is_reference)
    absent = set(failures["method"]) - set(records["method"].unique())
    for name in sorted(absent - methods_over_limits(failures)):
        _log.warning(
            "%s failed in all its fits, so no table has it; see `rcur status`, or `rcur remove`.",
            name,
        )
    if reference and not store.is_reference:
        bundled = shown_records(reference_store())[0]
        bundled = bundled[~bundled["method"].isin(absent)] if absent else bundled
        records = with_reference(records, bundled)
    return Results(records, failures, store.folder)


class Results:
    """Stored fits, with their tables, tests and figures. ``run`` and ``load_results`` make one.

    A method's name alone means its default settings. ``"lsr:lam=1"`` names another setting,
    ``"lsr:tuned"`` the setting that was best on the other problems, and ``"lsr:oracle"`` the
    setting that is best on each data set's own labels. Data sets are named in the same way, as in
    ``"hopkins:added_noise=1"`` and ``"yaleb:group=2"``. Methods are compared only on the
    problems that all of them ran, with the same data.

    By default, ``methods`` is every method that has results in the folder, and ``datasets`` is
    every data set of the folder on which all those methods ran. A measure is "error",
    "median_error", "acc", "nmi", "nmi_max", "nmi_geometric", "ami", "ari", "purity", "f_score",
    "precision", "recall", "time", "iterations", "preserving_error" or "connectivity"; or your own
    function of the true and the predicted labels, or a ``Measure``. "nmi" is normalised by the
    arithmetic mean of the entropies. Tuned and oracle settings are selected by a table's first
    measure. ``titles`` maps the names of methods, data sets, measures and settings to the text
    to print.

    Parameters
    ----------
    records : pandas.DataFrame
        A row for each fit.
    failures : pandas.DataFrame, optional
        A row for each fit that failed.
    folder : path, optional
        The results folder, which holds the true labels and the pictures of graphs.

    Examples
    --------
    >>> from rcur.experiments import load_results
    >>> test = load_results(None).paired("rcur", "sim", "hopkins")
    >>> test.problems, test.difference < 0, test.p_value < 0.05
    (155, True, True)
    """

    def __init__(
        self,
        records: pd.DataFrame,
        failures: pd.DataFrame | None = None,
        folder: Path | None = None,
    ) -> None:
        self._runs = Runs(records, failures, folder=folder)

    def __repr__(self) -> str:
        runs = self._runs
        is_users = ~runs.records["reference"]
        fits = format_count(int(is_users.sum()) or len(is_users), "fit")
        if not is_users.any():
            return f"Results({fits} of the bundled results)"
        methods = dict.fromkeys(config.method for config in runs.own)
        datasets = dict.fromkeys(config.dataset for config in runs.own)
        text = f"{fits} of {', '.join(methods)} on {', '.join(datasets)}"
        if len(runs.failures):
            text += f"; {len(runs.failures):,} failed"
        if not is_users.all():
            text += ', beside the bundled results; frame.query("not reference") has yours'
        return f"Results({text})"

    @cached_property
    def frame(self) -> pd.DataFrame:
        """A data frame with a row for each fit, and a column for each setting.

        ``name`` is the row's method and settings, as ``methods=`` accepts them. ``default`` is True
        if no setting of the method or the data was changed. ``outdated`` marks stale fits, and
        ``reference`` marks bundled fits. A setting with the same name as a column of the records,
        such as ``seed``, gets a prefix: ``method.seed``.
        """
        records = self._runs.records.drop(columns=_NOT_IN_FRAME, errors="ignore")
        rows = {}
        for config_id, stored in self._runs.stored.items():
            config = stored.for_any_seed()
            is_default = not (config.changed or config.data_variant or config.old_version)
            row = {"name": config.name, "default": is_default}
            for key, value in config.settings.items():
                if key not in OWN_COLUMNS:
                    clashes = key in records or key in ("name", "default")
                    row.setdefault(f"method.{key}" if clashes else key, _hashable(value))
            rows[config_id] = row
        frame = records.join(pd.DataFrame.from_dict(rows, orient="index"), on="config_id")
        # Settings that were chosen for each data set count as the method's defaults there.
        for config in self._runs.configs:
            if config.problems and not config.condition:
                frame.loc[self._runs.fits(config).index, "default"] = True
        return frame

    def table(
        self,
        methods: Names = None,
        datasets: Names = None,
        measures: Any = "error",
        *,
        by_group: bool = False,
        spread: bool | str = False,
        over: Names = None,
        quoted: str | os.PathLike[str] | None = None,
    ) -> ResultTable:
        """Return a table of means, with a row for each method and columns for each data set.

        ``by_group`` adds columns for each group of problems. With ``spread``, each mean gets ± its
        standard deviation over the trials, or with ``spread="problems"``, over the problems.
        ``over`` names swept settings, and gives an ablation table with a row for each combination.
        ``quoted`` is a file of published numbers, with the columns method, dataset, measure, value
        and source.
        """
        runs, names, chosen = resolve_methods_and_measures(
            self._runs, methods, measures, swept=over is not None
        )
        quotes = read_quotes(quoted, chosen) if quoted else []
        if over is not None:
            return ablation_table(runs, names, chosen, datasets, over, by_group, spread, quotes)
        return styled_table(
            lambda found, shown: means_table(found, shown, by_group, spread, quotes=quotes),
            Question(runs, names, datasets, chosen),
        )

    def against(
        self,
        published: str | os.PathLike[str],
        methods: Names = None,
        datasets: Names = None,
        measures: Any = None,
        *,
        titles: Mapping[str, str] | None = None,
    ) -> VerdictTable:
        """Return each published number beside ours, with the difference, margin and verdict.

        ``published`` is a text table or a workbook with the columns method, dataset, measure and
        value, and optionally source, std and runs. A value may be written ``81.9±0.4``. The
        verdict is "agrees", "lower", "higher" or "undecided". The result has a ``plot`` method.

        ``methods`` and ``datasets`` limit the rows that are checked. ``measures`` supplies your
        own measures that the file names. ``titles`` maps our names to the file's, as in
        ``{"mine": "Ours"}``. A note names the rows that match no result.
        """
        return check_published(self._runs, published, methods, datasets, measures, titles)

    def paired(
        self, first: str, second: str, dataset: str | None = None, measure: Any = "error"
    ) -> Paired:
        """Return the first method's mean minus the second's, with a 95% interval and p-value."""
        runs, names, [chosen] = resolve_methods_and_measures(self._runs, [first, second], [measure])
        comparison = require_one_comparison(
            compare_named(runs, names, dataset and [dataset]), "both ran"
        )
        provenances = map(comparison.provenance, comparison.methods)
        for note in caveats(provenance for provenance in provenances if provenance.marks):
            _log.warning("%s", note)
        if comparison.failed:
            raise ValueError(f"{min(comparison.failed)} has no result on {comparison.title}")
        test = pair_test(comparison, first, second, chosen)
        if math.isnan(test.p_value):
            _log.warning("%s", " ".join(untested_notes(comparison, [(first, second)], chosen)))
        return test

    def tests(
        self,
        methods: Names = None,
        datasets: Names = None,
        measure: Any = "error",
        *,
        versus: str | None = None,
    ) -> ResultTable:
        """Return a paired test for each pair of methods, or each pair that includes ``versus``.

        The p-values have Holm's correction.
        """
        if versus is not None:
            methods = [versus, *method_names(self._runs, methods)]
        runs, names, chosen = resolve_methods_and_measures(self._runs, methods, [measure])
        return styled_table(
            lambda found, shown: tests_table(found, shown[0], versus),
            Question(runs, names, datasets, chosen),
        )

    def ranks(
        self, methods: Names = None, datasets: Names = None, measure: Any = "error"
    ) -> ResultTable:
        """Return mean ranks over three data sets or more. Each set of a suite counts as one."""
        runs, names, [chosen] = resolve_methods_and_measures(self._runs, methods, [measure])
        found = compare_named(runs, names, datasets)
        ranking = mean_ranks(found, chosen)
        if ranking is None:
            raise ValueError("mean ranks need at least two methods, up to date, on three data sets")
        return styled_table(
            lambda found, shown: ranks_table(found, ranking, shown[0]),
            Question(runs, names, datasets, [chosen]),
        )

    def tuned(
        self,
        methods: Names = None,
        datasets: Names = None,
        over: Names = GRID,
        measure: Any = "error",
    ) -> ResultTable:
        """Return a measure's default, tuned and oracle values over the swept settings ``over``.

        The candidates are all stored settings that have run on the compared problems, and the
        best is selected by ``measure``.
        """
        question = tuning_question(self._runs, methods, datasets, over, measure)
        return styled_table(lambda found, shown: tuned_table(found, shown[0]), question)

    def chosen_settings(
        self,
        methods: Names = None,
        datasets: Names = None,
        over: Names = GRID,
        measure: Any = "error",
    ) -> ResultTable:
        """Return the setting that tuning and the oracle chose on each data set, for an appendix.

        The arguments are those of ``tuned``. The notes list the values that were tried.
        """
        question = tuning_question(self._runs, methods, datasets, over, measure)
        return styled_table(lambda found, shown: chosen_table(found), question)

    def plot(
        self,
        x: str,
        y: str | None = None,
        *,
        methods: Names = None,
        dataset: str | None = None,
        measure: Any = "error",
        ax: Any = None,
        escape: bool = True,
        notes: bool = False,
        titles: Mapping[str, str] | None = None,
    ) -> Any:
        """Draw a curve for each method against the setting ``x``, or with ``y``, a heat map.

        ``x`` may also be "n_clusters" or "n_points". Each data set has a panel. Returns ``ax``, or
        the first axes of a new pyplot figure that is as wide as a paper's column or page. With
        ``escape=False``, names may contain mathematics. ``notes=True`` writes the notes on how the
        methods' runs differ below the figure.
        """
        from .figures.curves import curve_plots

        over = [x] if y is None else [x, y]
        if methods is None and x not in SIZES:  # default to the methods that swept these settings
            names = method_names(self._runs, None, swept=True)
            keys = set(swept_keys(self._runs, over, names) or ())
            stored = (self._runs.stored[i] for c in self._runs.own for i in c.stored_ids)
            swept = {config.method for config in stored if keys & set(config.changed)}
            methods = [name for name in names if name in swept]
        runs, names, [chosen] = resolve_methods_and_measures(self._runs, methods, [measure])
        runs = with_titles(runs, titles)
        figures = curve_figures(runs, names, dataset, over, chosen)
        found = [curves for figure in figures for curves in figure]
        new = curve_plots(found, ax, True, runs.titles)[0].finish(escape, notes)
        return new if ax is None else ax

    def plot_history(
        self,
        series: str = "objective",
        *,
        methods: Names = None,
        dataset: str | None = None,
        problem: str | None = None,
        log: bool = False,
        ax: Any = None,
        escape: bool = True,
        notes: bool = False,
        titles: Mapping[str, str] | None = None,
    ) -> Any:
        """Draw one series of each method's history against the iteration, and return the axes.

        Each data set has a panel. A line is the median over the fits with a band between the
        quartiles, or else the first trial of ``problem``. ``log`` asks for a logarithmic scale.
        The other parameters are as for ``plot``.
        """
        from .figures.convergence import history_plot

        found = history_comparisons(with_titles(self._runs, titles), series, methods, dataset)
        new = history_plot(found, series, problem, log, ax, True).finish(escape, notes)
        return new if ax is None else ax

    def plot_affinities(
        self,
        problem: str,
        methods: Names = None,
        dataset: str | None = None,
        *,
        titles: Mapping[str, str] | None = None,
    ) -> Any:
        """Draw one problem's affinities for each method, and return the pyplot figure.

        The methods must have run with ``graphs=True``. The points are sorted by their true class.
        """
        from .figures.affinities import affinity_plot

        runs = with_titles(self._runs, titles)
        found = compare_named(runs, method_names(runs, methods), dataset and [dataset])
        return affinity_plot(found, problem, runs.folder, True).finish(True, False).figure

    def plot_embedding(
        self,
        methods: Names = None,
        dataset: str | None = None,
        problem: str | None = None,
        *,
        titles: Mapping[str, str] | None = None,
    ) -> Any:
        """Draw each method's embedding or graph by t-SNE, and return the pyplot figure.

        The colours are the true classes. At most 1,000 points are drawn, sampled at random. If the
        data has many problems, name the ``problem``, and run the methods with ``graphs=True``.
        """
        from .figures.affinities import embedding_plot

        runs = with_titles(self._runs, titles)
        found = compare_named(runs, method_names(runs, methods), dataset and [dataset])
        return embedding_plot(found, problem, runs.folder, True).finish(True, False).figure

    def write(
        self,
        folder: str | os.PathLike[str],
        methods: Names = None,
        datasets: Names = None,
        measures: Any = "error",
        *,
        over: Names = None,
        by_group: bool = False,
        spread: bool | str = False,
        label: str | None = None,
        caption: str | None = None,
        affinities: str | None = None,
        history: Names = None,
        problem: str | None = None,
        log: bool = False,
        escape: bool = True,
        notes: bool | None = None,
        titles: Mapping[str, str] | None = None,
        percent: bool | None = None,
        digits: int | None = None,
        versus: str | None = None,
        quoted: str | os.PathLike[str] | None = None,
        embedding: str | None = None,
        published: str | os.PathLike[str] | None = None,
    ) -> list[ResultTable]:
        """Write the files of `rcur compare` to ``folder``, replacing any earlier comparison.

        The tests, ranks and curves use the first measure. ``label`` and ``caption`` apply to the
        table of means. ``affinities`` and ``embedding`` name a problem to draw, and ``history``
        names series to draw, as in ``plot_history``. ``notes=False`` omits the tables' notes, and
        ``notes=True`` adds notes to the figures too. ``published`` adds the table and the figure of
        ``against``. Returns the tables.
        """
        options = CompareOptions(
            methods=methods,
            datasets=datasets,
            measures=measures,
            over=over,
            by_group=by_group,
            spread=spread,
            label=label,
            caption=caption,
            affinities=affinities,
            history=history,
            problem=problem,
            log=log,
            escape=escape,
            notes=notes,
            titles=titles,
            percent=percent,
            digits=digits,
            versus=versus,
            quoted=quoted,
            embedding=embedding,
            published=published,
        )
        files = ComparisonBuilder(self._runs, options).build()
        write_comparison(Path(folder), files)
        return files.tables


def _hashable(value: Any) -> Any:
    """Return a setting's value in a hashable form, so that a data frame can be grouped by it."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    return repr(value) if isinstance(value, dict) else value
