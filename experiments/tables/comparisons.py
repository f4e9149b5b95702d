"""The tables of a comparison's paired tests and mean ranks."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..analysis.caveats import Advice, Concern, caveats, listed, name_in_notes
from ..analysis.comparison import Comparison
from ..analysis.measures import Measure
from ..analysis.significance import LEVEL, Ranking
from ..analysis.summaries import has_one_trial, is_over_trials, pair_tests, ranked_comparisons
from ..records.names import counted
from .result_table import ResultTable, build_table
from .table import Cell, Panel, best_in_bold, number


def comparison_notes(found: list[Comparison], measure: Measure | None = None) -> list[str]:
    """Return notes on what differs between the cells of these comparisons."""
    provenances = [
        comparison.provenance(method) for comparison in found for method in comparison.methods
    ]
    return caveats(provenances, [measure.needs_note] if measure else [])


def tests_table(
    found: list[Comparison], measure: Measure, versus: str | None = None
) -> ResultTable:
    """Return a panel for each data set, with a row for each two methods, or each ``versus`` one."""
    if measure.is_median:  # the test is of the mean
        measure = replace(measure, title=measure.title.replace("Median e", "E"), is_median=False)
    frame = pair_tests(found, measure, versus)
    panels, tested, too_few = [], [], []
    for comparison in found:
        tests = frame[frame["dataset"] == comparison.name]
        has_meaning = tests["p_value"].notna() & (tests["scenes"] != 2)
        header = ["Difference", "95% interval", "p", "p (Holm)"]
        header += ["Lower / higher"] * any(len(c.problems) > 1 for c in found)
        rows = [
            _test_row(comparison, test, measure)[: 1 + len(header)]
            for test in tests[has_meaning].to_dict("records")
        ]
        if rows:
            panels.append(Panel([comparison.short_title, *header], rows))
            tested.append(comparison)
        if not has_meaning.all():
            pairs = tests.loc[~has_meaning, ["first", "second"]].itertuples(index=False)
            too_few += untested_notes(comparison, list(pairs), measure)
    first = found[0].label(versus) if versus else ""
    caption = f"Difference in {measure.title} between "
    caption += f"{first} and each baseline." if versus else "each two methods."
    notes = [*_how_tested(tested), *dict.fromkeys(too_few), *_untested_failures(found, "tests")]
    notes += [*(c.coverage() for c in tested), *comparison_notes(tested, measure)]
    for title in dict.fromkeys(c.short_title for c in tested if c.example.data.shared_points):
        notes.append(f"The problems of {title} share points, so its intervals are too narrow.")
    table = build_table(
        "tests", "Paired tests", caption, panels, notes, found, [measure], (measure.column,)
    )
    return ResultTable(frame, table)


def _how_tested(tested: list[Comparison]) -> Iterator[str]:
    if several := [comparison for comparison in tested if not is_over_trials(comparison)]:
        if all(comparison.is_of_sets for comparison in several):
            yield "The t-test is paired over the data sets, which the last column counts."
        else:
            yield "The t-test is paired, and the problems of one scene count as one."
            yield "The last column counts problems."
    if single := listed(c.short_title for c in tested if is_over_trials(c)):
        yield f"On {single}, the t-test is over the runs, and says nothing of other data."
    if tested:
        yield f"A difference is in bold if p < {LEVEL} after Holm's correction within its panel."


def untested_notes(
    comparison: Comparison, pairs: list[tuple[str, str]], measure: Measure
) -> list[str]:
    """Return notes that name the methods of these pairs, and say why they have no test."""
    where = comparison.short_title
    methods = list(dict.fromkeys(method for pair in pairs for method in pair))

    def labels(names: list[str]) -> str:
        return listed(name_in_notes(comparison.provenance(name)) for name in names)

    notes: list[str] = []
    lacking = [m for m in methods if math.isnan(measure.of(comparison.scores(m)))]
    if lacking:
        notes.append(
            Concern(f"There is no test of {labels(lacking)}, for want of {measure.title}.")
        )
    pairs = [pair for pair in pairs if not set(pair) & set(lacking)]
    if pairs and not is_over_trials(comparison):
        return [
            *notes,
            Concern(f"{where}: two data sets or scenes are too few for a test."),
            Advice("Name each in datasets= for a test over the runs."),
        ]
    methods = list(dict.fromkeys(method for pair in pairs for method in pair))
    if single := [method for method in methods if has_one_trial(comparison, method)]:
        notes.append(Concern(f"One trial allows no test of {labels(single)}."))
        notes.append(Advice("For a test, run with trials=10."))
    if constant := [method for pair in pairs if not set(pair) & set(single) for method in pair]:
        notes.append(
            Concern(
                f"On {where}, the results of {labels(constant)} do not vary over the runs, so "
                "there is no test between them."
            )
        )
    return notes


def _untested_failures(found: list[Comparison], subject: str) -> list[str]:
    """Return a note on the data sets that a method did not finish."""
    notes = []
    if sets := listed(part.short_title for c in found for part in c.unfinished):
        notes.append(f"The {subject} leave out {sets}, which not every method finished.")
    for comparison in (comparison for comparison in found if comparison.failed):
        who = listed(f"{one.label} ({one.why})" for one in comparison.failed.values())
        how = (
            "leave out"
            if subject == "tests"
            else "leave out this data set, for want of a result of"
        )
        notes.append(f"On {comparison.short_title}, the {subject} {how} {who}.")
    return list(map(Concern, notes))


def _test_row(comparison: Comparison, test: dict, measure: Measure) -> list[Cell]:
    first, second = (comparison.provenance(test[side]) for side in ("first", "second"))
    marks = "".join(dict.fromkeys(first.marks + second.marks))
    difference, low, high = (
        number(test[k] * measure.factor, measure.digits, "+").text
        for k in ("difference", "low", "high")
    )
    return [
        Cell(f"{first.label} − {second.label}"),
        Cell(difference + marks, bold=test["p_holm"] < LEVEL and not marks),
        Cell(f"{low} to {high}"),
        _p_value(test["p_value"]),
        _p_value(test["p_holm"]),
        Cell(f"{test['wins']:,} / {test['losses']:,}"),
    ]


def _p_value(p: float) -> Cell:
    return Cell("< 0.001") if p < 0.001 else number(p, 3)


def rank_notes(found: list[Comparison], measure: Measure | None = None) -> list[str]:
    """Return the notes of a table or a diagram of mean ranks."""
    ranked = ranked_comparisons(found)
    notes = [*_untested_failures(found, "ranks"), *comparison_notes(ranked, measure)]
    if left_out := [comparison.short_title for comparison in found if comparison not in ranked]:
        notes.append(f"Outdated results keep {', '.join(left_out)} out of the ranks.")
    return notes


def rank_marks(found: list[Comparison], method: str) -> str:
    """Return the marks that a method has on any of the ranked data sets."""
    return "".join(
        dict.fromkeys(
            "".join(
                c.provenance(method).marks for c in ranked_comparisons(found) if method in c.methods
            )
        )
    )


def ranks_table(found: list[Comparison], ranking: Ranking, measure: Measure) -> ResultTable:
    """Return each method's mean rank, and the test of its difference from the first."""
    best = ranking.ranks.index[0]
    against_best = ranking.tests[ranking.tests["first"] == best].set_index("second")["p_holm"]
    frame = pd.DataFrame({"mean_rank": ranking.ranks, "p_holm": against_best})
    frame = frame.loc[ranking.ranks.index].assign(sets=ranking.sets).reset_index(names="method")
    figures = best_in_bold(list(ranking.ranks), [rank_marks(found, m) for m in frame["method"]])
    rows = [
        [Cell(found[0].label(row.method)), figure, _p_value(row.p_holm)]
        for row, figure in zip(frame.itertuples(), figures, strict=True)
    ]
    header = ["Method", "Mean rank", "p (Holm)"][: 2 + ranking.has_enough_sets]
    note = (
        "The p-values are of Wilcoxon's signed-rank test against the first method, with Holm's "
        "correction over all pairs."
        if ranking.has_enough_sets
        else "A test of ranks needs six data sets, so it and its diagram are left out."
    )
    sets = counted(ranking.sets, "data set")
    table = build_table(
        name="ranks",
        title="Mean ranks",
        caption=f"{measure.title}: mean rank over {sets}, where 1 is the best.",
        panels=[Panel(header, [row[: len(header)] for row in rows])],
        notes=[note, *rank_notes(found, measure)],
        found=found,
        measures=[measure],
        details=(measure.column,),
    )
    return ResultTable(frame, table)
