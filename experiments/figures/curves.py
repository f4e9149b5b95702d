"""Curves of a measure against one swept setting, and heat maps against two."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.caveats import FAILED, OUTDATED, listed
from ..analysis.curves import SIZES, Curves
from ..analysis.titles import Titles
from ..records.identity import DATA
from ..records.names import format_count
from ..tables.escape import plain_name
from .plotting import (
    COLOURS,
    COLUMN,
    DASHES,
    MARKERS,
    PAGE,
    Plot,
    literal,
    panel_grid,
    panels,
    set_title,
    shared_legend,
    width_share,
    with_print_style,
    wrap_text,
)

_LOG_FROM = 20  # an axis is logarithmic if its largest value is this many times its smallest
_HEIGHT, _LINE = 2.1, 0.14  # of the axes with their titles, and of a line of text, in inches
_MARGINS, _CELL_WIDTH, _CELL_HEIGHT = 0.6, 0.3, 0.19  # of a heat map, in inches
_DIGIT_WIDTH = 0.68  # including spacing, in units of the font size
_AXIS_TITLES = {
    "n_clusters": "Number of clusters",
    "n_points": "Number of points",
    "dataset.added_noise": "Added noise",
    "dataset.outliers": "Added outliers, as a share of the points",
    "dataset.missing_views": "Share of the points that lack views",
    "dataset.view": "View",
    "dataset.missing": "Share of the entries that is missing",
}


@with_print_style
def curve_plots(
    found: list[Curves], axes: Any = None, in_pyplot: bool = False, titles: Titles | None = None
) -> list[Plot]:
    """Draw one figure of curves, or for two settings, a figure of heat maps for each method.

    Each item of ``found`` is one data set, and gets one panel.
    """
    first, titles = found[0], titles or Titles()
    keys = [key.removeprefix(DATA) for key in first.keys]
    names = [
        titles.of(key) or _AXIS_TITLES.get(full, key)
        for key, full in zip(keys, first.keys, strict=True)
    ]
    stem = plain_name("_".join([first.dataset, *keys]))
    against = " and ".join(
        f"the {name[0].lower()}{name[1:]}" if name in _AXIS_TITLES.values() else name
        for name in names
    )
    caption = f"{first.measure.title} against {against} on {listed(c.title for c in found)}"
    if len(found) == 1 and _title(first) != first.title:
        caption += f", over {_problem_count_text(first)}"
    caption += "."
    provenances = [provenance for curves in found for provenance in curves.provenances]
    labels = list(dict.fromkeys(label for curves in found for label in curves.points["label"]))
    if len(keys) == 1:
        fixed = _fixed_text(first.fixed)
        below = _legend_height(first) + _LINE * bool(fixed)
        panel_axes = panel_grid(len(found), axes, in_pyplot, _HEIGHT, below)
        lines: dict[str, Any] = {}
        for panel, curves in zip(panel_axes, found, strict=True):
            lines |= _draw_curves(panel, curves, names[0], labels)
        heading = wrap_text(f"with {fixed}", panel_axes[0].figure, 0.9) if fixed else None
        if axes is not None:
            panel_axes[0].legend(lines.values(), lines, title=heading)
        elif len(panel_axes) == 1:
            place = {"loc": "upper center", "bbox_to_anchor": (0.43, -0.26), "columnspacing": 1}
            columns = _legend_columns(first)
            panel_axes[0].legend(lines.values(), lines, ncols=columns, title=heading, **place)
        else:
            columns = _legend_columns(first)
            if len(panel_axes) > 2:  # the figure is as wide as the page
                columns *= 2
            shared_legend(panel_axes, lines, columns, heading)
        if fixed:
            caption += f" Fixed: {fixed}."
        if any(curves.points["failed"].any() for curves in found):
            caption += " A setting that failed has no point."
        return [Plot(stem, caption, panel_axes[0].figure, provenances)]
    # Marks, such as that of a failed trial, differ between panels, but a method needs one label.
    found = [_with_shared_marks(curves, labels) for curves in found]
    labels, plots = list(found[0].points.dropna(subset=["x", "y"])["label"].unique()), []
    if in_pyplot and len(labels) != 1:
        raise ValueError(
            f"a heat map shows one method that has {' and '.join(keys)}; give methods="
        )
    for label in labels:
        panel_axes = _heat_map_panels(found, axes, in_pyplot)
        for panel, curves in zip(panel_axes, found, strict=True):
            _draw_heat_map(panel, curves, label, names, is_alone=len(found) == 1)
        if axes is None and len(found) > 1:
            panel_axes[0].figure.suptitle(
                wrap_text(f"{first.measure.title} of {label}", panel_axes[0].figure)
            )
        method_provenances = [p for p in provenances if _is_named(label, p.label)]
        method_caption = caption.replace(" against ", f" of {label} against ", 1)
        fixed = _fixed_text({k: v for k, v in first.fixed.items() if _is_named(label, k)})
        if fixed:
            method_caption += f" Fixed: {fixed}."
        file_stem = f"{stem}_{plain_name(label)}"
        plots.append(Plot(file_stem, method_caption, panel_axes[0].figure, method_provenances))
    return plots


def _with_shared_marks(curves: Curves, labels: list[str]) -> Curves:
    """Relabel each method with its most heavily marked label from any panel."""
    marked = {label.rstrip(OUTDATED + FAILED): label for label in sorted(labels, key=len)}
    shared = curves.points["label"].str.rstrip(OUTDATED + FAILED).map(marked)
    return curves._replace(points=curves.points.assign(label=shared))


def _is_named(label: str, name: str) -> bool:
    """Return whether a label is a method's name, perhaps with settings. LRR-H is not LRR."""
    return label == name or label.startswith((f"{name} ", f"{name},"))


def _fixed_text(fixed: Mapping[str, str]) -> str:
    """Describe the parameters that are held fixed, naming the method if there are several."""
    if len(fixed) == 1:
        return next(iter(fixed.values()))
    return "; ".join(f"{values} for {label}" for label, values in fixed.items() if values)


def _problem_count_text(curves: Curves) -> str:
    return format_count(curves.problems, "problem")


def _title(curves: Curves) -> str:
    is_named = curves.problems == 1 or curves.keys[0] in SIZES
    return curves.title if is_named else f"{curves.title}, {_problem_count_text(curves)}"


def _legend_columns(curves: Curves) -> int:
    longest = max(map(len, curves.points["label"]))
    return max(1, min(3, 46 // (longest + 7)))


def _legend_height(curves: Curves) -> float:
    lines = sum(math.ceil(len(label) / 38) for label in curves.points["label"].unique())
    return _LINE * math.ceil(lines / _legend_columns(curves))


def _sort_values(texts: pd.Series) -> tuple[list[str], list[float] | None]:
    """Return a setting's distinct values as text, and as floats if all are finite, else None.

    Numeric values are sorted.
    """
    distinct = list(texts.dropna().unique())
    try:
        distinct.sort(key=float)
    except ValueError:
        return distinct, None
    numbers = list(map(float, distinct))
    return distinct, numbers if all(map(math.isfinite, numbers)) else None


def _draw_curves(axes: Any, curves: Curves, x_name: str, labels: list[str]) -> dict[str, Any]:
    """Draw a line for each method, and return the lines by label.

    A method that does not have the swept setting is drawn as a horizontal line.
    """
    texts, numbers = _sort_values(curves.points["x"])
    positions = dict(zip(texts, numbers or range(len(texts)), strict=True))
    lines = []
    for label, points in curves.points.groupby("label", sort=False):
        k = labels.index(str(label))
        style = {
            "color": COLOURS[k % len(COLOURS)],
            "linestyle": DASHES[k % len(DASHES)],
            "label": wrap_text(str(label), axes.figure, 0.85),
        }
        if points["x"].isna().all():
            lines.append(axes.axhline(points["value"].iloc[0], **style))
        else:
            line = points.assign(place=points["x"].map(positions)).sort_values("place")
            marker = MARKERS[k % len(MARKERS)]
            lines += axes.plot(line["place"], line["value"], marker=marker, **style)
    # Time against the size of the data follows a power law, which log-log axes show as a line.
    is_scaling_plot = curves.measure.column == "seconds" and curves.keys[0].startswith(
        (DATA, *SIZES)
    )
    if is_scaling_plot:
        axes.set_yscale("log")
    if numbers and numbers[0] > 0 and (is_scaling_plot or numbers[-1] >= _LOG_FROM * numbers[0]):
        axes.set_xscale("log")
        if numbers[-1] < _LOG_FROM * numbers[0]:  # too narrow for ticks at powers of ten
            axes.set_xticks([numbers[0], numbers[-1]], [texts[0], texts[-1]])
            axes.xaxis.set_minor_formatter("")
    elif numbers is None or (curves.keys == ["n_clusters"] and len(texts) < 12):
        axes.set_xticks(list(positions.values()), map(literal, texts))
    if not curves.measure.higher_is_better and not is_scaling_plot:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    axes.set(
        xlabel=wrap_text(x_name, axes.figure, width_share(axes)),
        ylabel=literal(curves.measure.title),
    )
    set_title(axes, _title(curves))
    axes.grid(alpha=0.3)
    return {line.get_label(): line for line in lines}


def _heat_map_panels(found: list[Curves], given: Any, in_pyplot: bool) -> list[Any]:
    """Return the axes of the heat maps, large enough to print a value in each cell."""
    if given is not None:
        return panel_grid(len(found), given, in_pyplot)
    across, down = (max(c.points[axis].nunique() for c in found) for axis in "xy")
    needed = _MARGINS + _CELL_WIDTH * across
    columns = max(1, min(len(found), 4, int(PAGE // needed)))
    rows = math.ceil(len(found) / columns)
    columns = math.ceil(len(found) / rows)
    width = COLUMN if columns * needed <= COLUMN else PAGE
    _, axes = panels(rows, columns, width, rows * max(1.5, 0.85 + _CELL_HEIGHT * down), in_pyplot)
    for spare in axes[len(found) :]:
        spare.remove()
    return list(axes[: len(found)])


def _draw_heat_map(axes: Any, curves: Curves, label: str, names: list[str], is_alone: bool) -> None:
    """Draw a cell for each pair of values that the method ran with. Darker is worse."""
    points, measure = curves.points[curves.points["label"] == label], curves.measure
    xs, ys = _sort_values(points["x"])[0], _sort_values(points["y"])[0]
    grid = points.pivot(index="y", columns="x", values="value").loc[ys, xs].to_numpy(float)
    colours = "Oranges_r" if measure.higher_is_better else "Oranges"
    image = axes.imshow(grid, cmap=colours, origin="lower", aspect="auto")
    # The width of one cell, in points, determines the font size and the angle of the tick labels.
    inches = axes.figure.get_figure().get_figwidth() * width_share(axes)
    cell_width = 72 * max(inches - _MARGINS, inches / 2) / len(xs)
    digits = 1 if measure.scale == 100 else measure.digits
    for point in points.itertuples():
        if point.failed:
            text, text_colour = "failed", "black"
        elif math.isnan(point.value):
            continue
        else:
            text = f"{point.value:.{digits}f}"
            text_colour = "white" if sum(image.to_rgba(point.value)[:3]) < 1.4 else "black"
        size = min(7, cell_width / (_DIGIT_WIDTH * len(text)))
        place = xs.index(point.x), ys.index(point.y)
        axes.text(*place, text, ha="center", va="center", color=text_colour, size=size)
    is_crowded = 7.5 * _DIGIT_WIDTH * max(map(len, xs)) > cell_width
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(len(xs)), map(literal, xs), **slant)
    axes.set_yticks(range(len(ys)), map(literal, ys))
    axes.set(xlabel=literal(names[0]), ylabel=literal(names[1]))
    set_title(axes, f"{label} on {_title(curves)}" if is_alone else _title(curves))
    if is_alone:
        axes.figure.colorbar(image, ax=axes, label=literal(measure.title))
