"""A scatter plot of each method's mean error against its mean time."""

from ..analysis.comparison import Comparison
from ..records.names import format_count
from ..tables.escape import plain_name
from .plotting import COLUMN, PAGE, Plot, label_points, panels, set_title, with_print_style

_TICKS = [0, 0.5, 1, 2, 5, 10, 20, 50]
_WIDE_RANGE = 6  # above this ratio of the largest error to the smallest, the axis is logarithmic
# With more methods, or a name of more characters, the figure is as wide as the page.
_MAX_METHODS_IN_COLUMN = 10
_MAX_NAME_IN_COLUMN = 25


@with_print_style
def time_plots(comparison: Comparison) -> list[Plot]:
    """Return a list with the plot of error against time, or an empty list if no method is timed."""
    points = {}
    for method in comparison.methods:
        scores, provenance = comparison.scores(method), comparison.provenance(method)
        if not provenance.is_imported:
            points[provenance.label + provenance.marks] = (
                scores["seconds"].mean(),
                scores["error_pct"].mean(),
            )
    if not points:
        return []
    times, errors = zip(*points.values(), strict=True)
    is_small = (
        len(points) <= _MAX_METHODS_IN_COLUMN and max(map(len, points)) <= _MAX_NAME_IN_COLUMN
    )
    size = (COLUMN, 2.3) if is_small else (PAGE, 4.2)
    figure, [axes] = panels(1, 1, *size)
    axes.plot(times, errors, "o")
    axes.margins(x=0.25, y=0.15)
    if max(errors) > _WIDE_RANGE * min(errors):
        axes.set_yscale("symlog", linthresh=0.5, linscale=0.3)
        axes.set_yticks(_TICKS, map(str, _TICKS))
        axes.set_ylim(0, 100)
    axes.set(xscale="log", xlabel="Processor time for one fit (s)", ylabel="Mean error (%)")
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}")
    # On a narrow range, also label the minor ticks whose leading digit is 2 or 5.
    labelled_digits = "25" if max(times) < 30 * min(times) else ""
    axes.xaxis.set_minor_formatter(
        lambda value, _: f"{value:g}" if f"{value:e}"[0] in labelled_digits else ""
    )
    axes.tick_params(axis="x", which="both", pad=3.5, length=3.5)  # so that all labels are level
    problem_count = format_count(len(comparison.problems), "problem")
    title = comparison.title if comparison.is_of_sets else f"{comparison.title}, {problem_count}"
    set_title(axes, title)
    axes.grid(alpha=0.3)
    label_points(axes, points)
    caption = f"Error against time on {comparison.title}"
    if len(comparison.problems) > 1:
        caption += f", over the {problem_count} that all these methods ran"
    caption += "."
    provenances = list(map(comparison.provenance, comparison.methods))
    return [Plot(f"{plain_name(comparison.name)}_error_time", caption, figure, provenances)]
