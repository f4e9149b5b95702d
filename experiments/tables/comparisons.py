"""Tables of paired significance tests and of mean ranks."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..analysis.caveats import Advice, Concern, caveats, listed, name_in_notes
from ..analysis.comparison import Comparison
from ..analysis.measures import Measure
from ..analysis.significance import LEVEL, Ranking
from ..analysis.summaries import has_one_trial, is_over_trials, pair_tests, ranked_comparisons
from ..records.names import format_count
from .result_table import ResultTable, build_table
from .table import Cell, Panel, best_in_bold, number


def comparison_notes(found: list[Comparison], measure: Measure | None = None) -> list[str]:
    """Return the notes on how the compared methods' runs differ, such as in input or trials."""
    provenances = [
        comparison.provenance(method) for comparison in found for method in comparison.methods
    ]
    return caveats(provenances, [measure.needs_note] if measure else [])


def tests_table(
    found: list[Comparison], measure: Measure, versus: str | None = None
) -> ResultTable:
    """Return a table of paired tests, with a panel for each data set.

    There is a row for each pair of methods, or only for the pairs that include ``versus``.
    """
    if measure.is_median:  # the t-test compares means, so the title must not say "median"
        measure = replace(measure, title=measure.title.replace("Median e", "E"), is_median=False)
    frame = pair_tests(found, measure, versus)
    panels, tested, no_test_notes = [], [], []
    for comparison in found:
        tests = frame[frame["dataset"] == comparison.name]
        # Two scenes give a t-test with one degree of freedom, which is not worth showing.
        is_testable = tests["p_value"].notna() & (tests["scenes"] != 2)
        header = ["Difference", "95% interval", "p", "p (Holm)"]
        if any(len(c.problems) > 1 for c in found):
            header.append("Lower / higher")
        rows = [
            _test_row(comparison, test, measure)[: 1 + len(header)]
            for test in tests[is_testable].to_dict("records")
        ]
        if rows:
            panels.append(Panel([comparison.short_title, *header], rows))
            tested.append(comparison)
        if not is_testable.all():
            pairs = tests.loc[~is_testable, ["first", "second"]].itertuples(index=False)
            no_test_notes += untested_notes(comparison, list(pairs), measure)
    caption = f"Difference in {measure.title} between "
    if versus:
        caption += f"{found[0].label(versus)} and each baseline."
    else:
        caption += "each pair of methods."
    notes = [
        *_describe_tests(tested),
        *dict.fromkeys(no_test_notes),
        *_failure_notes(found, "tests"),
    ]
    notes += [*(c.coverage() for c in tested), *comparison_notes(tested, measure)]
    for title in dict.fromkeys(c.short_title for c in tested if c.example.data.shared_points):
        notes.append(f"The problems of {title} share points, so its intervals are too narrow.")
    table = build_table(
        "tests", "Paired tests", caption, panels, notes, found, [measure], (measure.column,)
    )
    return ResultTable(frame, table)


def _describe_tests(tested: list[Comparison]) -> Iterator[str]:
    """Yield the notes that say which test was used on which data sets."""
    over_scenes = [comparison for comparison in tested if not is_over_trials(comparison)]
    if over_scenes:
        if all(comparison.is_of_sets for comparison in over_scenes):
            yield "The t-test is paired over the data sets, which the last column counts."
        else:
            yield "The t-test is paired, and the problems of one scene count as one."
            yield "The last column counts problems."
    single = listed(c.short_title for c in tested if is_over_trials(c))
    if single:
        yield f"On {single}, the t-test is over the runs, and says nothing of other data."
    if tested:
        yield f"A difference is in bold if p < {LEVEL} after Holm's correction within its panel."


def untested_notes(
    comparison: Comparison, pairs: list[tuple[str, str]], measure: Measure
) -> list[str]:
    """Return notes that explain why the given pairs of methods could not be tested."""
    where = comparison.short_title
    methods = list(dict.fromkeys(method for pair in pairs for method in pair))

    def join_labels(names: list[str]) -> str:
        return listed(name_in_notes(comparison.provenance(name)) for name in names)

    notes: list[str] = []
    lacking = [m for m in methods if math.isnan(measure.of(comparison.scores(m)))]
    if lacking:
        notes.append(
            Concern(f"There is no test of {join_labels(lacking)}: {measure.title} is missing.")
        )
    pairs = [pair for pair in pairs if not set(pair) & set(lacking)]
    if pairs and not is_over_trials(comparison):
        return [
            *notes,
            Concern(f"{where}: two data sets or scenes are too few for a test."),
            Advice("Name each in datasets= for a test over the runs."),
        ]
    methods = list(dict.fromkeys(method for pair in pairs for method in pair))
    single = [method for method in methods if has_one_trial(comparison, method)]
    if single:
        notes.append(Concern(f"One trial allows no test of {join_labels(single)}."))
        notes.append(Advice("For a test, run with trials=10."))
    # The remaining pairs have enough trials, so they lack a test only because nothing varies.
    constant: list[str] = []
    for pair in pairs:
        if set(pair).isdisjoint(single):
            constant.extend(pair)
    if constant:
        notes.append(
            Concern(
                f"On {where}, the results of {join_labels(constant)} do not vary over the runs, so "
                "there is no test between them."
            )
        )
    return notes


def _failure_notes(found: list[Comparison], subject: str) -> list[str]:
    """Return notes on what the ``subject``, "tests" or "ranks", omits because a method failed."""
    notes = []
    sets = listed(part.short_title for c in found for part in c.unfinished)
    if sets:
        notes.append(f"The {subject} leave out {sets}, which not every method finished.")
    for comparison in found:
        if not comparison.failed:
            continue
        methods = listed(f"{failed.label} ({failed.why})" for failed in comparison.failed.values())
        if subject == "tests":
            omitted = methods
        else:  # a rank needs a result of every method
            omitted = f"this data set, which has no result of {methods}"
        notes.append(f"On {comparison.short_title}, the {subject} leave out {omitted}.")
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
        _p_value_cell(test["p_value"]),
        _p_value_cell(test["p_holm"]),
        Cell(f"{test['wins']:,} / {test['losses']:,}"),
    ]


def _p_value_cell(p: float) -> Cell:
    return Cell("< 0.001") if p < 0.001 else number(p, 3)


def rank_notes(found: list[Comparison], measure: Measure | None = None) -> list[str]:
    """Return the notes of a table or a diagram of mean ranks."""
    ranked = ranked_comparisons(found)
    notes = [*_failure_notes(found, "ranks"), *comparison_notes(ranked, measure)]
    if left_out := [comparison.short_title for comparison in found if comparison not in ranked]:
        notes.append(f"Outdated results keep {', '.join(left_out)} out of the ranks.")
    return notes


def rank_marks(found: list[Comparison], method: str) -> str:
    """Return the marks that a method has on any of the ranked data sets, without repeats."""
    marks = ""
    for comparison in ranked_comparisons(found):
        if method in comparison.methods:
            marks += comparison.provenance(method).marks
    return "".join(dict.fromkeys(marks))


def ranks_table(found: list[Comparison], ranking: Ranking, measure: Measure) -> ResultTable:
    """Return a table of mean ranks, with each method's test against the best-ranked method."""
    best = ranking.ranks.index[0]
    against_best = ranking.tests[ranking.tests["first"] == best].set_index("second")["p_holm"]
    frame = pd.DataFrame({"mean_rank": ranking.ranks, "p_holm": against_best})
    frame = frame.loc[ranking.ranks.index].assign(sets=ranking.sets).reset_index(names="method")
    rank_cells = best_in_bold(list(ranking.ranks), [rank_marks(found, m) for m in frame["method"]])
    rows = [
        [Cell(found[0].label(row.method)), rank_cell, _p_value_cell(row.p_holm)]
        for row, rank_cell in zip(frame.itertuples(), rank_cells, strict=True)
    ]
    header = ["Method", "Mean rank"]
    if ranking.has_enough_sets:
        header.append("p (Holm)")
        note = (
            "The p-values are of Wilcoxon's signed-rank test against the first method, with Holm's "
            "correction over all pairs."
        )
    else:
        note = "A test of ranks needs six data sets, so the test and the diagram are left out."
    sets = format_count(ranking.sets, "data set")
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
