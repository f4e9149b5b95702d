"""A measure against a swept setting, as curves; or against two, as heat maps."""

import logging
import math
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.caveats import caveats
from ..analysis.curves import Curves
from ..records.configuration import DATA
from ..records.names import counted
from .escape import plain_name
from .plotting import (
    COLOURS,
    COLUMN,
    DASHES,
    MARKERS,
    Plot,
    for_print,
    literal,
    panels,
    set_title,
    wrapped,
)

_LOG_FROM = 20  # the ratio of an axis's ends
_HEIGHT, _LINE = 2.1, 0.14  # of the axes with their titles, and of a line of text, in inches
_AXES = {
    "n_clusters": "Number of clusters",
    "n_points": "Number of points",
    "dataset.added_noise": "Added noise",
    "dataset.outliers": "Added outliers, as a share of the points",
    "dataset.missing": "Share of the entries that is missing",
}
_log = logging.getLogger(__name__)


@for_print
def curve_plots(curves: Curves) -> list[Plot]:
    """One figure of curves, or a heat map for each method that has both settings."""
    names = [key.removeprefix(DATA) for key in curves.keys]
    stem = plain_name("_".join([curves.dataset, *names]))
    axes_names = " and ".join(names)
    caption = (
        f"{curves.measure.title} on {curves.title} against {axes_names}, as a mean over the "
        f"{counted(curves.problems, 'problem')} that all these ran."
    )
    if len(curves.keys) == 1:
        figure, [axes] = panels(1, 1, COLUMN, _HEIGHT + _legend_height(curves))
        _draw_curves(axes, curves, legend_below=True)
        return [Plot(stem, " ".join([caption, *caveats(curves.provenances)]), figure)]
    plots = []
    for label in _heat_map_labels(curves):
        figure, [axes] = panels(1, 1, COLUMN, _HEIGHT + 0.2)
        _draw_heat_map(axes, curves, label)
        notes = caveats(
            provenance for provenance in curves.provenances if label.startswith(provenance.label)
        )
        name = f"{stem}_{plain_name(label)}"
        plots.append(Plot(name, " ".join([f"{label}.", caption, *notes]), figure))
    return plots


def draw_on(axes: Any, curves: Curves) -> Any:
    """Draw on a user's axes, or on those of a new figure, which has the notes at its foot."""
    labels = _heat_map_labels(curves) if len(curves.keys) > 1 else []
    if len(curves.keys) > 1 and len(labels) != 1:
        settings = " and ".join(curves.keys)
        raise ValueError(f"a heat map is of one method that has {settings}; give methods=")
    notes = caveats(b for b in curves.provenances if not labels or labels[0].startswith(b.label))
    if axes is None:
        return _draw_on_new(curves, labels, " ".join(notes))
    for note in notes:
        _log.warning("%s", note)
    if labels:
        _draw_heat_map(axes, curves, labels[0])
    else:
        _draw_curves(axes, curves, legend_below=False)
    return axes


@for_print
def _draw_on_new(curves: Curves, labels: list[str], notes: str) -> Any:
    figure, [axes] = panels(1, 1, COLUMN, _HEIGHT + 0.2, in_pyplot=True)
    text = wrapped(notes, figure, 1.1)
    extra = 0 if labels else _legend_height(curves)
    figure.set_figheight(_HEIGHT + 0.1 + extra + _LINE * len(text.splitlines()))
    if labels:
        _draw_heat_map(axes, curves, labels[0])
    else:
        _draw_curves(axes, curves, legend_below=True)
    if text:
        figure.supxlabel(text, x=0.02, ha="left", size=7)
    return axes


def _legend_columns(curves: Curves) -> int:
    longest = max(map(len, curves.points["label"]))
    return max(1, min(3, 46 // (longest + 7)))


def _legend_height(curves: Curves) -> float:
    lines = sum(math.ceil(len(label) / 38) for label in curves.points["label"].unique())
    return _LINE * math.ceil(lines / _legend_columns(curves))


def _axis_name(key: str) -> str:
    return _AXES.get(key, key.removeprefix(DATA))


def _ordered(texts: pd.Series) -> tuple[list[str], list[float] | None]:
    """A setting's values in order, and as numbers if all are finite ones."""
    distinct = list(texts.dropna().unique())
    try:
        distinct.sort(key=float)
    except ValueError:
        return distinct, None
    numbers = list(map(float, distinct))
    return distinct, numbers if all(map(math.isfinite, numbers)) else None


def _draw_curves(axes: Any, curves: Curves, legend_below: bool) -> None:
    """A line for each method. One that has no such setting is level, and has no markers."""
    texts, numbers = _ordered(curves.points["x"])
    places = dict(zip(texts, numbers or range(len(texts)), strict=True))
    lines = []
    for k, (label, points) in enumerate(curves.points.groupby("label", sort=False)):
        style = {
            "color": COLOURS[k % len(COLOURS)],
            "linestyle": DASHES[k % len(DASHES)],
            "label": wrapped(str(label), axes.figure, 0.85),
        }
        if points["x"].isna().all():
            lines.append(axes.axhline(points["value"].iloc[0], **style))
        else:
            line = points.assign(place=points["x"].map(places)).sort_values("place")
            marker = MARKERS[k % len(MARKERS)]
            lines += axes.plot(line["place"], line["value"], marker=marker, **style)
    if numbers and numbers[0] > 0 and numbers[-1] >= _LOG_FROM * numbers[0]:
        axes.set_xscale("log")
    elif numbers is None or (curves.keys == ["n_clusters"] and len(texts) < 12):
        axes.set_xticks(list(places.values()), map(literal, texts))
    if not curves.measure.higher_is_better:
        axes.set_ylim(bottom=0)
    axes.set(xlabel=literal(_axis_name(curves.keys[0])), ylabel=_axis_title(curves))
    set_title(axes, f"{curves.title}, {counted(curves.problems, 'problem')}")
    axes.grid(alpha=0.3)
    place: dict[str, Any] = {}
    if legend_below:
        place = {"loc": "upper center", "bbox_to_anchor": (0.43, -0.26), "columnspacing": 1}
        place["ncols"] = _legend_columns(curves)
    # With its names given, the legend keeps one such as _a.
    axes.legend(lines, [line.get_label() for line in lines], **place)


def _axis_title(curves: Curves) -> str:
    return literal(curves.measure.title)


def _heat_map_labels(curves: Curves) -> list[str]:
    """The methods that have both settings."""
    return list(curves.points.dropna(subset=["x", "y"])["label"].unique())


def _draw_heat_map(axes: Any, curves: Curves, label: str) -> None:
    """A cell for each pair of values that the method ran with. Darker is worse."""
    points = curves.points[curves.points["label"] == label]
    xs, ys = _ordered(points["x"])[0], _ordered(points["y"])[0]
    grid = points.pivot(index="y", columns="x", values="value").loc[ys, xs].to_numpy(float)
    colours = "Oranges_r" if curves.measure.higher_is_better else "Oranges"
    image = axes.imshow(grid, cmap=colours, origin="lower", aspect="auto")
    for row, column in np.argwhere(~np.isnan(grid)):
        value = grid[row, column]
        ink = "white" if sum(image.to_rgba(value)[:3]) < 1.4 else "black"
        text = f"{value:.{curves.measure.digits}f}"
        if len(xs) <= 6 and len(ys) <= 10:  # more figures would run into each other
            axes.text(column, row, text, ha="center", va="center", color=ink)
    axes.set_xticks(range(len(xs)), map(literal, xs))
    axes.set_yticks(range(len(ys)), map(literal, ys))
    x_name, y_name = (literal(_axis_name(key)) for key in curves.keys)
    axes.set(xlabel=x_name, ylabel=y_name)
    title = f"{label} on {curves.title}, {counted(curves.problems, 'problem')}"
    set_title(axes, title)
    axes.figure.colorbar(image, ax=axes, label=_axis_title(curves))
