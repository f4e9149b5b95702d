"""Shared styles and helpers for figures.

By default figures are drawn without pyplot, so they need no display and no global state.
"""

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
# Okabe and Ito's palette is safe for colour-blind readers. Markers and dashes are for greyscale.
COLOURS = ["#0072B2", "#E69F00", "#000000", "#56B4E9", "#D55E00", "#009E73", "#CC79A7"]
MARKERS = "osD^vP<X>*"
DASHES = ["-", "--", "-.", ":"]
_PRINT_STYLE: Any = {
    **dict.fromkeys(["font.size", "axes.titlesize", "figure.titlesize", "figure.labelsize"], 8),
    **dict.fromkeys(
        ["xtick.labelsize", "ytick.labelsize", "legend.fontsize", "legend.title_fontsize"], 7.5
    ),
    "axes.prop_cycle": cycler(color=COLOURS),
    "lines.markersize": 3.5,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
}
_CHARACTERS_PER_INCH = 14
_log = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class PaperFigure(Figure):
    """A figure that is saved with TrueType fonts, since some publishers reject Type 3 fonts."""

    plot: "Plot | None" = None  # holds the figure's file name and caption

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)


class Plot(NamedTuple):
    """A figure with a file name, a caption, and the provenance of the plotted values."""

    name: str
    caption: str
    figure: Figure
    provenances: Sequence[Provenance] = ()

    def whole_caption(self, notes: bool) -> str:
        """Return the caption with all notes, or if not ``notes``, those that explain marks."""
        return " ".join([self.caption, *caveats(self.provenances, only_marks=not notes)])

    def finish(self, escape: bool, notes: bool) -> Any:
        """Prepare the figure for a user, and return the first axes.

        Notes that explain marks are logged as warnings. ``notes=True`` writes all notes below the
        figure, and ``escape=False`` lets matplotlib read ``$...$`` as mathematics.
        """
        for note in caveats(self.provenances, only_marks=True):
            _log.warning("%s", note)
        text = wrap_text(" ".join(caveats(self.provenances)), self.figure, 1.1) if notes else ""
        if text:
            self.figure.set_figheight(self.figure.get_figheight() + 0.12 * len(text.splitlines()))
            self.figure.supxlabel(text, x=0.02, ha="left", size=7)
        if not escape:
            for artist in self.figure.findobj(Text):
                artist.set_text(artist.get_text().replace(r"\$", "$"))
        if isinstance(self.figure, PaperFigure):
            self.figure.plot = self
        return self.figure.axes[0]

    @property
    def is_wide(self) -> bool:
        """Whether the figure spans both columns of a two-column paper."""
        return bool(self.figure.get_figwidth() > COLUMN)

    def render(self, kind: str) -> bytes:
        """Return the figure as the bytes of a file in the format ``kind``, such as "pdf"."""
        return render(self.figure, kind)


def with_print_style(draw: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a drawing function to use the font sizes and colours of printed figures."""

    @wraps(draw)
    def styled(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with matplotlib.rc_context(_PRINT_STYLE):
            return draw(*arguments, **options)

    return styled


def panels(
    rows: int, columns: int, width: float, height: float, in_pyplot: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """Create a figure of the given size in inches, and return it with a flat array of axes.

    Only a figure that is created with ``in_pyplot=True`` can be shown on a screen.
    """
    settings: dict[str, Any] = {"figsize": (width, height), "layout": "constrained"}
    if width <= COLUMN:
        settings["dpi"] = 220
    elif width <= PAGE:
        settings["dpi"] = 150
    else:
        settings["dpi"] = 110
    if in_pyplot:
        import matplotlib.pyplot as plt

        figure = plt.figure(FigureClass=PaperFigure, **settings)
    else:
        figure = PaperFigure(**settings)
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    # Ticks are created lazily, after the style's context has ended, so fix their size now.
    for panel in axes:
        panel.tick_params(which="both", labelsize=matplotlib.rcParams["xtick.labelsize"])
    return figure, axes


def panel_grid(
    count: int, given: Any, in_pyplot: bool, height: float = 2.1, below: float = 0
) -> list[Any]:
    """Return ``count`` axes: the user's ``given`` axes, or else those of a new figure.

    ``height`` applies to a single panel; several panels are smaller. ``below`` is the space for a
    legend. Both are in inches.
    """
    if given is not None:
        axes = list(np.ravel(given))
        if len(axes) != count:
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
    """Add one legend for all panels below the figure.

    The labels are passed explicitly, since matplotlib would otherwise drop a label such as "_a".
    """
    axes[0].figure.legend(
        lines.values(),
        lines,
        loc="outside lower center",
        ncols=columns,
        columnspacing=1,
        title=title,
    )


def with_distinct_names(plots: Iterable[Plot]) -> list[Plot]:
    """Return the plots, with a numeric suffix on each repeated file name."""
    seen: Counter[str] = Counter()
    found = []
    for plot in plots:
        seen[plot.name] += 1
        count = seen[plot.name]
        found.append(plot if count == 1 else plot._replace(name=f"{plot.name}_{count}"))
    return found


def wrap_text(text: str, figure: Any, share: float = 1.0) -> str:
    """Escape text, and wrap it into lines that fit the fraction ``share`` of a figure's width."""
    inches = figure.get_figure().get_figwidth() * share
    return literal(textwrap.fill(text, int(_CHARACTERS_PER_INCH * inches)))


def set_title(axes: Any, text: str) -> None:
    """Set a panel's title, wrapped to the panel's width."""
    axes.set_title(wrap_text(text, axes.figure, 0.85 * width_share(axes)))


def width_share(axes: Any) -> float:
    """Return the fraction of the figure's width that a panel occupies."""
    place = axes.get_subplotspec()
    return 1 / place.get_geometry()[1] if place else 1.0


def literal(text: str) -> str:
    """Escape dollar signs, so that matplotlib does not read the text as mathematics."""
    return text.replace("$", r"\$")


def label_points(axes: Any, points: dict[str, tuple[float, float]]) -> None:
    """Label each point at the nearest offset where the label covers no other point or label."""
    axes.figure.draw_without_rendering()
    frame = axes.get_window_extent()
    marker_radius = axes.figure.dpi / 30
    occupied = [
        Bbox([xy - marker_radius, xy + marker_radius])
        for xy in axes.transData.transform(list(points.values()))
    ]
    offsets = [(dx, dy) for dy in (0, 9, -9, 18, -18, 28, -28, 40, -40) for dx in (5, -5, 20, -20)]
    for name, point in points.items():
        text = axes.annotate(
            literal(name), point, offsets[0], textcoords="offset points", va="center"
        )
        for dx, dy in sorted(offsets, key=lambda offset: math.hypot(*offset)):
            text.set(position=(dx, dy), ha="left" if dx > 0 else "right")
            box = text.get_window_extent().padded(1)
            inside = frame.contains(*box.min) and frame.contains(*box.max)
            if inside and not box.count_overlaps(occupied):
                break
        occupied.append(box)
        if (abs(dx), dy) != (5, 0):  # a label that is not next to its point needs a leader line
            line = {"arrowstyle": "-", "color": "grey", "linewidth": 0.6, "shrinkA": 0}
            axes.annotate("", point, (dx, dy), textcoords="offset points", arrowprops=line)


def draw_tracks(axes: Any, tracks: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Draw tracks coloured by motion, and return the first observed position of each track."""
    starts = tracks[np.arange(len(tracks)), np.isfinite(tracks[:, :, 0]).argmax(axis=1)]
    motions = [label for label in np.unique(labels) if label != -1]
    styles = {-1: ("black", "outliers")}
    for k, motion in enumerate(motions):
        styles[motion] = (f"C{k}", f"motion {motion}")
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
    """Return a figure as the bytes of a file. A PDF has no date, so the bytes are reproducible."""
    buffer = io.BytesIO()
    extra: dict[str, Any] = {"metadata": {"CreationDate": None}} if kind == "pdf" else {}
    figure.savefig(buffer, format=kind, dpi="figure", **extra)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> bytes:
    """Save a figure in the format that the path's suffix names, and return the file's bytes."""
    content = render(figure, path.suffix[1:].lower())
    write_atomically(path, content)
    return content
