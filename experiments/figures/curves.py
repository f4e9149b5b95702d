"""A measure against a swept setting, as curves; or against two, as heat maps."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.caveats import FAILED, OUTDATED, listed
from ..analysis.curves import SIZES, Curves
from ..analysis.titles import Titles
from ..records.identity import DATA
from ..records.names import counted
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

_LOG_FROM = 20  # the ratio of an axis's ends
_HEIGHT, _LINE = 2.1, 0.14  # of the axes with their titles, and of a line of text, in inches
_MARGINS, _CELL_WIDTH, _CELL_HEIGHT = 0.6, 0.3, 0.19  # of a heat map, in inches
_DIGIT_WIDTH = 0.68  # with some space, in units of the type size
_AXES = {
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
    """Draw one figure of curves, or of heat maps for each method. Each data set has a panel."""
    first, titles = found[0], titles or Titles()
    keys = [key.removeprefix(DATA) for key in first.keys]
    names = [
        titles.of(key) or _AXES.get(full, key) for key, full in zip(keys, first.keys, strict=True)
    ]
    stem = plain_name("_".join([first.dataset, *keys]))
    against = " and ".join(
        f"the {name[0].lower()}{name[1:]}" if name in _AXES.values() else name for name in names
    )
    caption = f"{first.measure.title} against {against} on {listed(c.title for c in found)}"
    caption += (
        f", over {_extent(first)}." if _title(first) != first.title and not found[1:] else "."
    )
    provenances = [provenance for curves in found for provenance in curves.provenances]
    labels = list(dict.fromkeys(label for curves in found for label in curves.points["label"]))
    if len(keys) == 1:
        held = _fixed_text(first.fixed)
        below = _legend_height(first) + _LINE * bool(held)
        own = panel_grid(len(found), axes, in_pyplot, _HEIGHT, below)
        lines: dict[str, Any] = {}
        for panel, curves in zip(own, found, strict=True):
            lines |= _draw_curves(panel, curves, names[0], labels)
        heading = wrap_text(f"with {held}", own[0].figure, 0.9) if held else None
        if axes is not None:
            own[0].legend(lines.values(), lines, title=heading)
        elif len(own) == 1:
            place = {"loc": "upper center", "bbox_to_anchor": (0.43, -0.26), "columnspacing": 1}
            columns = _legend_columns(first)
            own[0].legend(lines.values(), lines, ncols=columns, title=heading, **place)
        else:
            shared_legend(own, lines, _legend_columns(first) * (1 + (len(own) > 2)), heading)
        if held:
            caption += f" Fixed: {held}."
        if any(curves.points["failed"].any() for curves in found):
            caption += " A setting that failed has no point."
        return [Plot(stem, caption, own[0].figure, provenances)]
    # A label has the marks of its own panel, such as that of a failed trial.
    found = [_with_shared_marks(curves, labels) for curves in found]
    labels, plots = list(found[0].points.dropna(subset=["x", "y"])["label"].unique()), []
    if in_pyplot and len(labels) != 1:
        raise ValueError(
            f"a heat map is of one method that has {' and '.join(keys)}; give methods="
        )
    for label in labels:
        own = _heat_map_panels(found, axes, in_pyplot)
        for panel, curves in zip(own, found, strict=True):
            _draw_heat_map(panel, curves, label, names, is_alone=len(found) == 1)
        if axes is None and len(found) > 1:
            own[0].figure.suptitle(wrap_text(f"{first.measure.title} of {label}", own[0].figure))
        of_label = [one for one in provenances if label.startswith(one.label)]
        whole = caption.replace(" against ", f" of {label} against ", 1)
        if held := _fixed_text({k: v for k, v in first.fixed.items() if label.startswith(k)}):
            whole += f" Fixed: {held}."
        plots.append(Plot(f"{stem}_{plain_name(label)}", whole, own[0].figure, of_label))
    return plots


def _with_shared_marks(curves: Curves, labels: list[str]) -> Curves:
    """Give each method the label with the most marks that it has in any panel."""
    marked = {label.rstrip(OUTDATED + FAILED): label for label in sorted(labels, key=len)}
    shared = curves.points["label"].str.rstrip(OUTDATED + FAILED).map(marked)
    return curves._replace(points=curves.points.assign(label=shared))


def _fixed_text(fixed: Mapping[str, str]) -> str:
    """Return the other swept parameters, with their method's name if there are several methods."""
    if len(fixed) == 1:
        return next(iter(fixed.values()))
    return "; ".join(f"{values} for {label}" for label, values in fixed.items() if values)


def _extent(curves: Curves) -> str:
    return counted(curves.problems, "problem")


def _title(curves: Curves) -> str:
    is_named = curves.problems == 1 or curves.keys[0] in SIZES
    return curves.title if is_named else f"{curves.title}, {_extent(curves)}"


def _legend_columns(curves: Curves) -> int:
    longest = max(map(len, curves.points["label"]))
    return max(1, min(3, 46 // (longest + 7)))


def _legend_height(curves: Curves) -> float:
    lines = sum(math.ceil(len(label) / 38) for label in curves.points["label"].unique())
    return _LINE * math.ceil(lines / _legend_columns(curves))


def _ordered(texts: pd.Series) -> tuple[list[str], list[float] | None]:
    """Return a setting's values in order, and as numbers if all are finite ones."""
    distinct = list(texts.dropna().unique())
    try:
        distinct.sort(key=float)
    except ValueError:
        return distinct, None
    numbers = list(map(float, distinct))
    return distinct, numbers if all(map(math.isfinite, numbers)) else None


def _draw_curves(axes: Any, curves: Curves, x_name: str, labels: list[str]) -> dict[str, Any]:
    """Draw a line for each method. A method that lacks the setting is a level line."""
    texts, numbers = _ordered(curves.points["x"])
    places = dict(zip(texts, numbers or range(len(texts)), strict=True))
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
            line = points.assign(place=points["x"].map(places)).sort_values("place")
            marker = MARKERS[k % len(MARKERS)]
            lines += axes.plot(line["place"], line["value"], marker=marker, **style)
    is_growth = curves.measure.column == "seconds" and curves.keys[0].startswith((DATA, *SIZES))
    if is_growth:
        axes.set_yscale("log")
    if numbers and numbers[0] > 0 and (is_growth or numbers[-1] >= _LOG_FROM * numbers[0]):
        axes.set_xscale("log")
        if numbers[-1] < _LOG_FROM * numbers[0]:  # the powers of ten would be too few
            axes.set_xticks([numbers[0], numbers[-1]], [texts[0], texts[-1]])
            axes.xaxis.set_minor_formatter("")
    elif numbers is None or (curves.keys == ["n_clusters"] and len(texts) < 12):
        axes.set_xticks(list(places.values()), map(literal, texts))
    if not curves.measure.higher_is_better and not is_growth:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    axes.set(
        xlabel=wrap_text(x_name, axes.figure, width_share(axes)),
        ylabel=literal(curves.measure.title),
    )
    set_title(axes, _title(curves))
    axes.grid(alpha=0.3)
    return {line.get_label(): line for line in lines}


def _heat_map_panels(found: list[Curves], given: Any, in_pyplot: bool) -> list[Any]:
    """Return axes with room for a value in each cell."""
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
    xs, ys = _ordered(points["x"])[0], _ordered(points["y"])[0]
    grid = points.pivot(index="y", columns="x", values="value").loc[ys, xs].to_numpy(float)
    colours = "Oranges_r" if measure.higher_is_better else "Oranges"
    image = axes.imshow(grid, cmap=colours, origin="lower", aspect="auto")
    # The room of one cell, in points, decides the type size and the angle of the ticks.
    inches = axes.figure.get_figure().get_figwidth() * width_share(axes)
    room = 72 * max(inches - _MARGINS, inches / 2) / len(xs)
    digits = 1 if measure.scale == 100 else measure.digits
    for point in points.itertuples():
        if point.failed:
            text, ink = "failed", "black"
        elif math.isnan(point.value):
            continue
        else:
            text = f"{point.value:.{digits}f}"
            ink = "white" if sum(image.to_rgba(point.value)[:3]) < 1.4 else "black"
        size = min(7, room / (_DIGIT_WIDTH * len(text)))
        place = xs.index(point.x), ys.index(point.y)
        axes.text(*place, text, ha="center", va="center", color=ink, size=size)
    is_crowded = 7.5 * _DIGIT_WIDTH * max(map(len, xs)) > room
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(range(len(xs)), map(literal, xs), **slant)
    axes.set_yticks(range(len(ys)), map(literal, ys))
    axes.set(xlabel=literal(names[0]), ylabel=literal(names[1]))
    set_title(axes, f"{label} on {_title(curves)}" if is_alone else _title(curves))
    if is_alone:
        axes.figure.colorbar(image, ax=axes, label=literal(measure.title))
