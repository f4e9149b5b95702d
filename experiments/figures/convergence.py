"""A convergence plot: one series of each method against the iteration."""

from typing import Any

from matplotlib.ticker import MaxNLocator

from ..analysis.caveats import listed
from ..analysis.comparison import Comparison
from ..analysis.histories import convergence
from ..records.names import counted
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
    """Draw a panel for each data set, since the objectives of two cannot be pooled."""
    if problem is None:
        parts = [part for comparison in found for part in comparison.by_set()]
    else:
        parts = [c for c in found if problem in c.problems] or found[:1]
        parts = [c.of_set(problem) if c.is_of_sets and problem in c.problems else c for c in parts]
    own = panel_grid(len(parts), axes, in_pyplot, below=0.2 * (len(parts) > 1))
    lines: dict[str, Any] = {}
    for panel, comparison in zip(own, parts, strict=True):
        lines |= _draw(panel, comparison, series, problem)
        panel.set(xlabel="Iteration", ylabel=literal(series), yscale="log" if log else "linear")
    if len(own) == 1 or axes is not None:
        own[0].legend(lines.values(), lines)
    else:
        shared_legend(own, lines, 3)
    caption = f"Convergence of the {series} on {listed(part.short_title for part in parts)}"
    if problem is not None:
        caption += "." if parts[0].is_of_sets else f", in the problem {problem}."
    elif any(len(part.fits(method)) > 1 for part in parts for method in part.methods):
        caption += ": the median and the quartiles over the fits."
    else:
        caption += "."
    provenances = [part.provenance(method) for part in parts for method in part.methods]
    return Plot(
        plain_name(f"{found[0].name} {series} history"), caption, own[0].figure, provenances
    )


def _draw(axes: Any, comparison: Comparison, series: str, problem: str | None) -> dict[str, Any]:
    """Draw one problem, or the median over the fits with a band from quartile to quartile."""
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
    where = "" if comparison.is_of_sets else problem or counted(len(comparison.problems), "problem")
    set_title(axes, ", ".join(filter(None, [comparison.short_title, where])))
    return lines
