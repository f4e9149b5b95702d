"""The paper's Figures 4, 5, 7 and 8: the mean error by sampler and by κ."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from ..analysis.aggregate import ALL, ordered_rows, select
from ..analysis.caveats import caveats
from ..figures.plotting import COLOURS, MARKERS, PAGE, Plot, panels, with_print_style
from ..records.names import SAMPLERS, kappa_label
from .selection import CELL, origin_notes
from .verdicts import published

_KAPPAS = (1, 2, 5, math.inf)
_BARS = (
    "Each point is a mean error, and its bar is one standard deviation over the problems, cut off "
    "at zero. A cross marks the published mean."
)


class _Series(NamedTuple):
    """The cells of one method or setting. ``style`` keeps its colour the same in both panels."""

    label: str
    cells: pd.DataFrame
    style: int


def sampler_figure(cells: pd.DataFrame, dataset: str) -> Plot | None:
    """Draw Figure 4 or 7: the samplers at κ = ∞, beside RSIM. Return None if none has run."""
    cells = cells[cells["dataset"] == dataset]
    series = {
        sampler: _Series(title, select(cells, method="rcur", sampler=sampler, kappa=math.inf), k)
        for k, (sampler, title) in enumerate(SAMPLERS.items())
    }
    rsim = _Series("RSIM", select(cells, method="rsim"), len(series))
    layout: dict[str, tuple[str, ...]]
    if dataset == "hopkins":
        layout = {"uniform and leverage": ("uniform", "lev"), "length and DEIM": ("len", "deim")}
    else:
        layout = {"uniform, leverage and length": ("uniform", "lev", "len"), "DEIM": ("deim",)}
    parts = {title: [*(series[name] for name in names), rsim] for title, names in layout.items()}
    first, second = layout
    subject = f"with κ = ∞ for (a) {first}, and (b) {second} sampling, beside RSIM"
    return _error_figure(f"{dataset}_by_sampler", subject, parts)


def kappa_figure(cells: pd.DataFrame, dataset: str) -> Plot | None:
    """Draw Figure 5 or 8: uniform sampling at each κ. Return None if it has not run."""
    uniform = select(cells, dataset=dataset, method="rcur", sampler="uniform")
    series = [
        _Series(f"κ = {kappa_label(kappa)}", uniform[uniform["kappa"] == kappa], k)
        for k, kappa in enumerate(_KAPPAS)
    ]
    subject = "with uniform sampling for (a) all values of κ, and (b) κ = 5 and ∞"
    parts = {"all κ": series, "κ = 5 and ∞": series[2:]}
    return _error_figure(f"{dataset}_by_kappa", subject, parts, marks_worst=dataset == "yaleb")


@with_print_style
def _error_figure(
    name: str, subject: str, parts: dict[str, list[_Series]], marks_worst: bool = False
) -> Plot | None:
    used = pd.concat([one.cells for series in parts.values() for one in series])
    used = used[~used.index.duplicated()]
    if not len(used):
        return None
    groups = [group for group in ordered_rows(used) if group != ALL]
    figure, axes = panels(1, 2, PAGE, 3.1)
    for letter, panel, (title, series) in zip("ab", axes, parts.items(), strict=True):
        handles = _draw_errors(panel, series, groups)
        if marks_worst and letter == "a":
            handles.append(_draw_largest_errors(panel, groups))
        panel.set(title=f"({letter}) {title}", ylabel="error (%)")
        panel.set_xlabel(used["config"].iloc[0].data.group_title.lower())
        panel.set_ylim(bottom=0)
        panel.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.2),
            ncols=3,
            columnspacing=1,
        )
    sentences = [f"Clustering error on {used['title'].iloc[0]} {subject}.", _BARS]
    if marks_worst:
        sentences.append("With L subjects, the largest possible error is 100 (1 − 1/L) percent.")
    if (used["problems"] < used["total"]).any():
        sentences.append("Some points cover only a sample of their problems.")
    sentences += origin_notes(used, names_own=True)
    sentences += caveats(used["provenance"], only_marks=True)
    return Plot(name, " ".join(sentences), figure)


def _draw_errors(panel: Any, series: list[_Series], groups: list[str]) -> list[Any]:
    """Draw the series side by side within each group, and return the legend's entries."""
    handles = []
    for k, one in enumerate(series):
        if not len(one.cells):
            continue
        values = one.cells.merge(published().drop_duplicates(CELL), "left", on=CELL)
        values = values.set_index("group").reindex(groups)
        places = np.arange(len(groups)) + 0.18 * (k - (len(series) - 1) / 2)
        means, stds = values["mean"], values["std"]
        colour = [c for c in COLOURS if c != "#000000"][one.style]  # black is for the published
        style: dict[str, Any] = {"color": colour, "marker": MARKERS[one.style], "linestyle": "none"}
        panel.errorbar(places, means, [np.minimum(means, stds), stds], elinewidth=0.8, **style)
        panel.plot(places, values["paper_mean"], "kx", markeredgewidth=0.7, zorder=3)
        handles.append(Line2D([], [], label=one.label, **style))
    panel.set_xticks(range(len(groups)), groups)
    panel.grid(axis="y", alpha=0.3)
    cross = Line2D([], [], color="black", marker="x", linestyle="none", label="published")
    return [*handles, cross]


def _draw_largest_errors(panel: Any, groups: list[str]) -> Any:
    """Draw the error that no labeling of equally large classes can exceed."""
    worst = [100 * (1 - 1 / int(group)) for group in groups]
    places = np.arange(len(groups))
    return panel.hlines(worst, places - 0.45, places + 0.45, "grey", label="largest possible")
