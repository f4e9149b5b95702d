"""Convergence plots: a recorded series, such as the objective, against the iteration."""

from typing import Any

from matplotlib.ticker import MaxNLocator

from ..analysis.caveats import listed
from ..analysis.comparison import Comparison
from ..analysis.histories import convergence
from ..records.names import format_count
from ..tables.escape import plain_name
from .plotting import (
    COLOURS,
    DASHES,
    Plot,
    literal,
    panel_grid,
    set_title,
    shared_legend,
    with_print_style,
    wrap_text,
)


@with_print_style
def history_plot(
    found: list[Comparison],
    series: str,
    problem: str | None,
    log: bool,
    axes: Any = None,
    in_pyplot: bool = False,
) -> Plot:
    """Draw each method's values of a series against the iteration.

    Each data set has a separate panel, because objective values are not comparable across data
    sets.
    """
    if problem is None:
        parts = [part for comparison in found for part in comparison.by_set()]
    else:
        parts = []
        for comparison in found:
            if problem in comparison.problems:
                parts.append(comparison.of_set(problem) if comparison.is_of_sets else comparison)
        # If no comparison has the problem, drawing the first raises an error that says so.
        parts = parts or found[:1]
    panel_axes = panel_grid(len(parts), axes, in_pyplot, below=0.2 * (len(parts) > 1))
    lines: dict[str, Any] = {}
    for panel, comparison in zip(panel_axes, parts, strict=True):
        lines |= _draw_panel(panel, comparison, series, problem)
        panel.set(xlabel="Iteration", ylabel=literal(series), yscale="log" if log else "linear")
    if len(panel_axes) == 1 or axes is not None:
        panel_axes[0].legend(lines.values(), lines)
    else:
        shared_legend(panel_axes, lines, 3)
    caption = f"Convergence of the {series} on {listed(part.short_title for part in parts)}"
    if problem is not None:
        caption += "." if parts[0].is_of_sets else f", in the problem {problem}."
    elif any(len(part.fits(method)) > 1 for part in parts for method in part.methods):
        caption += ": the median and the quartiles over the fits."
    else:
        caption += "."
    provenances = [part.provenance(method) for part in parts for method in part.methods]
    return Plot(
        plain_name(f"{found[0].name} {series} history"), caption, panel_axes[0].figure, provenances
    )


def _draw_panel(
    axes: Any, comparison: Comparison, series: str, problem: str | None
) -> dict[str, Any]:
    """Draw a curve for each method, and return the lines by label.

    Without ``problem``, a curve is the median over the fits, with an interquartile band.
    """
    lines = {}
    for method in comparison.methods:
        k, provenance = comparison.asked.index(method), comparison.provenance(method)
        curve, colour = convergence(comparison, method, series, problem), COLOURS[k % len(COLOURS)]
        label = wrap_text(provenance.label + provenance.marks, axes.figure, 0.7)
        [lines[label]] = axes.plot(
            curve["median"], color=colour, ls=DASHES[k % len(DASHES)], label=label
        )
        if problem is None:
            axes.fill_between(
                curve.index, curve["low"], curve["high"], color=colour, alpha=0.2, lw=0
            )
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(alpha=0.3)
    scope = ""
    if not comparison.is_of_sets:
        scope = problem or format_count(len(comparison.problems), "problem")
    set_title(axes, ", ".join(filter(None, [comparison.short_title, scope])))
    return lines
