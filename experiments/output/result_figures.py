"""Figures of the records: error by group, and error against time."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..analysis.aggregate import ALL, select
from ..analysis.compare import CELL, published
from ..names import (
    IMPUTED,
    SAMPLERS,
    config_label,
    counted,
    dataset_fact,
    kappa_label,
    method_facts,
)
from .leaderboard_figure import leaderboard_figure
from .missing_figure import missing_figure
from .paper_tables import ordered_rows, slug
from .plotting import Plot, label_points, literal, panels


def result_figures(cells: pd.DataFrame, problems: pd.DataFrame) -> Iterator[Plot]:
    """Every figure that the records can fill."""
    for dataset, own in cells.groupby("dataset"):
        name, title = slug(str(dataset)), own["title"].iloc[0]
        rcur = select(own[own["sampler"].isin(SAMPLERS)], method="rcur")
        if dataset_fact(own, "leaderboard", False):
            yield leaderboard_figure(own)
        elif len(rcur):
            partial = " Some cells cover part of their problems." * bool(
                (rcur["problems"] < rcur["total"]).any()
            )
            kappas = sorted(set(rcur["kappa"]), reverse=True)
            samplers = [sampler for sampler in SAMPLERS if sampler in set(rcur["sampler"])]
            by_sampler = {
                f"κ = {kappa_label(kappa)}": {
                    **{SAMPLERS[s]: select(rcur, sampler=s, kappa=kappa) for s in samplers},
                    **({"RSIM": select(own, method="rsim")} if math.isinf(kappa) else {}),
                }
                for kappa in kappas
            }
            by_kappa = {
                SAMPLERS[s]: {
                    f"κ = {kappa_label(k)}": select(rcur, sampler=s, kappa=k) for k in kappas
                }
                for s in samplers
            }
            for key, word, layout in (("sampler", "sampler", by_sampler), ("kappa", "κ", by_kappa)):
                if key == "sampler" or len(kappas) > 1:
                    caption = f"Mean error on {title} for each {word}.{partial}"
                    yield Plot(f"{name}_by_{key}", caption, _error_panels(layout, own))
        yield from _error_against_time(name, title, problems[problems["dataset"] == dataset])
        yield from missing_figure(name, title, problems[problems["dataset"] == dataset])


def _error_panels(layout: dict[str, dict[str, pd.DataFrame]], cells: pd.DataFrame) -> Any:
    groups = [group for group in ordered_rows(cells) if group != ALL]
    columns = min(2, len(layout))
    rows = -(-len(layout) // columns)
    figure, axes = panels(rows, columns, 3 + 3.5 * columns, 0.8 + 3 * rows, sharey=True)
    legend = {}
    for panel, (title, series) in zip(axes, layout.items(), strict=False):
        for k, (label, own) in enumerate(series.items()):
            both = own.merge(published().drop_duplicates(CELL), "left", on=CELL)
            both = both.set_index("group").reindex(groups)
            places = [g + 0.16 * (k - (len(series) - 1) / 2) for g in range(len(groups))]
            if len(own):
                legend[label] = panel.bar(places, both["mean"], 0.15, color=f"C{k}")
            if both["paper_mean"].notna().any():
                [legend["published"]] = panel.plot(places, both["paper_mean"], "k_", markersize=6)
        panel.set_yscale("symlog", linthresh=1, linscale=0.6)
        panel.set_yticks(
            [0, 1, 2, 5, 10, 20, 50, 100], ["0", "1", "2", "5", "10", "20", "50", "100"]
        )
        panel.set_xticks(range(len(groups)), map(literal, groups))
        panel.set(
            title=title,
            xlabel=literal(dataset_fact(cells, "group_title", "group").lower()),
            ylim=(0, 100),
        )
        panel.grid(axis="y", alpha=0.3)
        panel.set_axisbelow(True)
    for panel in axes[len(layout) :]:
        panel.set_visible(False)
    names = sorted(legend, key=lambda label: label == "published")
    figure.legend([legend[n] for n in names], names, loc="outside lower center", ncols=len(names))
    figure.supylabel("mean error (%)", fontsize="medium")
    figure.suptitle(literal(cells["title"].iloc[0]))
    return figure


def _error_against_time(name: str, title: str, problems: pd.DataFrame) -> Iterator[Plot]:
    """Each method at its usual settings, on the problems that all of them ran."""
    usual = problems["variant"].isin(["", IMPUTED]) & ~problems["kappa"].isin([1, 2, 5])
    each = problems.drop_duplicates("config_id").to_dict("records")
    usual &= problems["config_id"].isin(
        [c["config_id"] for c in each if not method_facts(c).get("diagnostic")]
    )
    shown = problems[usual] if problems.loc[usual, "config_id"].nunique() > 1 else problems
    count = shown["config_id"].nunique()
    shown = shown[shown.groupby("problem")["config_id"].transform("size") == count]
    if count < 2 or not len(shown):
        return
    figure, [axes] = panels(1, 1, 9, 5.6)
    points = {
        config_label(own.iloc[0]): (own["seconds"].mean(), own["error_pct"].mean())
        for _, own in shown.groupby("config_id")
    }
    axes.plot(*zip(*points.values(), strict=True), "o")
    covered = counted(shown["problem"].nunique(), "problem")
    axes.set_yscale("symlog", linthresh=0.5, linscale=0.3)
    axes.set_yticks([0, 0.5, 1, 2, 5, 10, 20, 50], ["0", "0.5", "1", "2", "5", "10", "20", "50"])
    axes.set(
        xscale="log",
        xlabel="processor time for one fit (s)",
        ylabel="mean error (%)",
        ylim=(0, 100),
    )
    axes.set_title(literal(f"{title}, {covered}"))
    axes.grid(alpha=0.3)
    axes.margins(x=0.15)
    label_points(axes, points)
    caption = f"Error against time on {title}, over the {covered} that all these methods ran."
    yield Plot(f"{name}_error_time", caption, figure)
