"""What all figures share. They are drawn without pyplot, so no display or global state is used."""

import io
import logging
import math
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ..analysis.caveats import Provenance, caveats
from ..records.atomic import write_atomically

COLUMN, PAGE = 3.25, 6.75  # the widths of a two-column paper, in inches
# Okabe and Ito's colours stay apart for the colour-blind. Markers and dashes do so in grey print.
COLOURS = ["#0072B2", "#E69F00", "#000000", "#56B4E9", "#D55E00", "#009E73", "#CC79A7"]
MARKERS = "osD^vP<X>*"
DASHES = ["-", "--", "-.", ":"]
_PRINT: Any = {
    **dict.fromkeys(["font.size", "axes.titlesize", "figure.titlesize", "figure.labelsize"], 8),
    **dict.fromkeys(
        ["xtick.labelsize", "ytick.labelsize", "legend.fontsize", "legend.title_fontsize"], 7.5
    ),
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.markersize": 3.5,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
}
_LETTERS_AN_INCH = 14
_log = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class PaperFigure(Figure):
    """Whoever saves it gets TrueType fonts, since some publishers refuse those of Type 3."""

    plot: "Plot | None" = None  # its name and its caption

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)


class Plot(NamedTuple):
    """A figure with its file name, its caption, and what stands behind its figures."""

    name: str
    caption: str
    figure: Figure
    provenances: Sequence[Provenance] = ()

    def whole_caption(self, notes: bool) -> str:
        """Return the caption with all the notes, or with only those that explain a mark."""
        return " ".join([self.caption, *caveats(self.provenances, only_marks=not notes)])

    def finish(self, escape: bool, notes: bool) -> Any:
        """Return the axes for a user, if asked with mathematics in the texts and notes below."""
        for note in caveats(self.provenances, only_marks=True):
            _log.warning("%s", note)
        if notes and (text := wrap_text(" ".join(caveats(self.provenances)), self.figure, 1.1)):
            self.figure.set_figheight(self.figure.get_figheight() + 0.12 * len(text.splitlines()))
            self.figure.supxlabel(text, x=0.02, ha="left", size=7)
        for one in [] if escape else self.figure.findobj(Text):
            one.set_text(one.get_text().replace(r"\$", "$"))
        if isinstance(self.figure, PaperFigure):
            self.figure.plot = self
        return self.figure.axes[0]

    @property
    def is_wide(self) -> bool:
        """Whether it is made for both columns of a paper."""
        return bool(self.figure.get_figwidth() > COLUMN)

    def render(self, kind: str) -> bytes:
        """Return the content of a file of this format."""
        return render(self.figure, kind)


def with_print_style(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a function draw in the type sizes and colours of a figure at its printed size."""

    @wraps(draw)
    def styled(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with matplotlib.rc_context(_PRINT):
            return draw(*arguments, **options)

    return styled


def panels(
    rows: int, columns: int, width: float, height: float, in_pyplot: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """A figure, and its axes as a flat array. Only one ``in_pyplot`` can be shown on a screen."""
    settings: dict[str, Any] = {"figsize": (width, height), "layout": "constrained"}
    settings["dpi"] = 220 if width <= COLUMN else 150 if width <= PAGE else 110
    if in_pyplot:
        import matplotlib.pyplot as plt

        figure = plt.figure(FigureClass=PaperFigure, **settings)
    else:
        figure = PaperFigure(**settings)
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for panel in axes:  # ticks are made when the figure is drawn, and the style is gone by then
        panel.tick_params(which="both", labelsize=matplotlib.rcParams["xtick.labelsize"])
    return figure, axes


def panel_grid(
    count: int, given: Any, in_pyplot: bool, height: float = 2.1, below: float = 0
) -> list[Any]:
    """Return axes for so many data sets or methods. One has this height, and several are smaller.

    ``given`` are a user's own axes, and ``below`` is the room for a legend, in inches.
    """
    if given is not None:
        if len(axes := list(np.ravel(given))) != count:
            raise ValueError(f"this figure has {count} panels; give as many axes, or one data set")
        return axes
    columns = min(count, 4) if count not in (5, 6) else 3
    rows = math.ceil(count / columns)
    width = COLUMN if count <= 2 else PAGE
    size = height if count == 1 else 1.6 * rows
    _, axes = panels(rows, columns, width, size + below, in_pyplot)
    for spare in axes[count:]:
        spare.remove()
    return list(axes[:count])


def shared_legend(
    axes: list[Any], lines: dict[str, Any], columns: int, title: str | None = None
) -> None:
    """Name the lines once, below the figure. With its names given, it keeps one such as _a."""
    axes[0].figure.legend(
        lines.values(),
        lines,
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        title=title,
    )


def with_distinct_names(plots: Iterable[Plot]) -> list[Plot]:
    """Return the figures with a number added to each name that comes again."""
    seen: Counter[str] = Counter()
    found = []
    for plot in plots:
        seen[plot.name] += 1
        count = seen[plot.name]
        found.append(plot if count == 1 else plot._replace(name=f"{plot.name}_{count}"))
    return found


def wrap_text(text: str, figure: Any, share: float = 1.0) -> str:
    """Return literal text, in lines that fit this share of a figure's width."""
    inches = figure.get_figure().get_figwidth() * share
    return literal(textwrap.fill(text, int(_LETTERS_AN_INCH * inches)))


def set_title(axes: Any, text: str) -> None:
    """Set a title that stays within the figure."""
    axes.set_title(wrap_text(text, axes.figure, 0.85 * width_share(axes)))


def width_share(axes: Any) -> float:
    """Return the share of its figure's width that a panel has."""
    place = axes.get_subplotspec()
    return 1 / place.get_geometry()[1] if place else 1.0


def literal(text: str) -> str:
    """Return text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def label_points(axes: Any, points: dict[str, tuple[float, float]]) -> None:
    """Write each point's name at the nearest place where it covers no other point or name."""
    axes.figure.draw_without_rendering()
    frame = axes.get_window_extent()
    reach = axes.figure.dpi / 30
    taken = [
        Bbox([xy - reach, xy + reach]) for xy in axes.transData.transform(list(points.values()))
    ]
    places = [(dx, dy) for dy in (0, 9, -9, 18, -18, 28, -28, 40, -40) for dx in (5, -5, 20, -20)]
    for name, point in points.items():
        text = axes.annotate(
            literal(name), point, places[0], textcoords="offset points", va="center"
        )
        for dx, dy in sorted(places, key=lambda place: math.hypot(*place)):
            text.set(position=(dx, dy), ha="left" if dx > 0 else "right")
            box = text.get_window_extent().padded(1)
            inside = frame.contains(*box.min) and frame.contains(*box.max)
            if inside and not box.count_overlaps(taken):
                break
        taken.append(box)
        if (abs(dx), dy) != (5, 0):
            line = {"arrowstyle": "-", "color": "grey", "linewidth": 0.6, "shrinkA": 0}
            axes.annotate("", point, (dx, dy), textcoords="offset points", arrowprops=line)


def draw_tracks(axes: Any, tracks: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Draw each track in its motion's colour, and return where each is first seen."""
    starts = tracks[np.arange(len(tracks)), np.isfinite(tracks[:, :, 0]).argmax(axis=1)]
    motions = [label for label in np.unique(labels) if label != -1]
    styles = {-1: ("black", "outliers")} | {
        m: (f"C{k}", f"motion {m}") for k, m in enumerate(motions)
    }
    for label in np.unique(labels):
        members, (colour, title) = labels == label, styles[label]
        lines = LineCollection(list(tracks[members]), colors=colour, linewidths=0.5, alpha=0.5)
        axes.add_collection(lines)
        name = f"{title} ({members.sum()} tracks)"
        axes.plot(*starts[members].T, ".", color=colour, label=name)
    axes.set(aspect="equal", xticks=[], yticks=[])
    axes.invert_yaxis()
    return starts


def show_matrix(axes: Any, matrix: Any, title: str, top: float = 1.0) -> Any:
    """Draw a similarity matrix, without ticks."""
    axes.set(title=title, xticks=[], yticks=[])
    return axes.imshow(matrix, vmin=0, vmax=top, cmap="viridis")


def render(figure: Figure, kind: str) -> bytes:
    """Return the content of a file of this format, with no date inside."""
    buffer = io.BytesIO()
    extra: dict[str, Any] = {"metadata": {"CreationDate": None}} if kind == "pdf" else {}
    figure.savefig(buffer, format=kind, dpi="figure", **extra)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> bytes:
    """Write in the format of the suffix. Returns the content."""
    content = render(figure, path.suffix[1:].lower())
    write_atomically(path, content)
    return content
