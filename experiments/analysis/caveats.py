"""The provenance of each table cell, and the notes that tables and figures derive from it."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..inputs.versions import version_labels
from ..records.configuration import value_text
from ..records.identity import DATA
from ..records.names import (
    STEPS,
    find_self_scaling_methods,
    format_count,
    input_in_words,
    without_suffix,
)
from ..records.recipes import RECIPE
from .rows import Row

OUTDATED, FAILED, ORACLE_MARK = "‡", "§", "*"
_MOST_NAMED = 4
_WEIGHT_PHRASES = {
    "columns": "its column of the matrix",
    "rows": "its row of the matrix",
    "graph": "its links in the symmetric graph",
}
_CLUSTERING_SENTENCES = {
    "matrix": "the labels of {} come from spectral clustering of its matrix",
    "anchors": "the labels of {} come from spectral clustering of its anchor graph",
    "embedding": "the labels of {} come from k-means on its embedding",
}
_TIMES = {"1": "once", "2": "twice", "3": "three times"}


class Concern(str):
    """A note that a reader must not miss. Omitting the note logs a warning."""


class Legend(str):
    """A note that explains a mark, and is kept even when the other notes are omitted."""


class Advice(str):
    """A note that tells the user what to run. LaTeX output omits the note."""


class Tuning(NamedTuple):
    """How the setting of a tuned or an oracle row was selected."""

    family: str  # the method's title, without the swept settings
    settings: int  # the number of candidates
    criterion: str  # the title of the measure by which the setting was selected
    lacks: str  # the title of the requested criterion, if some fits lack that measure
    left_out: int  # the number of stored settings that have not run on all the problems
    failures: tuple[str, ...]  # each failed setting, with the problems on which it failed


@dataclass(frozen=True)
class Provenance:
    """How the fits behind one method's values were run, on one variant of the data."""

    label: str
    data: str
    features: str  # the features that the method received as input
    trials: tuple[int, int]  # the minimum and maximum number of trials of a problem
    fits: int
    failed: int
    unassigned: float  # the mean fraction of points with the label -1
    versions: int  # the number of versions of the method's code among the user's fits
    is_outdated: bool
    is_unchecked: bool  # whether the code or data was not on disk, so staleness is unknown
    settings: tuple[tuple[str, str, str], ...]  # a user's method's defaults: data set, key, value
    chosen: Sequence[str]  # the keys of the settings that were chosen for each data set
    scales_input: bool
    weights: str  # the matrix on which the subspace-preserving error was computed
    is_imputed: bool
    steps: Sequence[str]  # the steps that the harness added to the method; keys of STEPS
    receives_n_clusters: bool
    is_imported: bool
    is_mixed: bool  # whether some fits are the user's, and others bundled
    is_tuned_on_itself: bool  # whether tuning used problems that share points with the scored one
    altered: frozenset[str]  # the problems whose files differ from the benchmark's
    processors: frozenset[str]
    cut_from: str  # the output that the harness clustered, if the method returned no labels
    is_oracle: bool = False
    has_fair_rivals: bool = False  # whether an oracle row is compared with non-oracle rows
    tuning: Tuning | None = None
    full_title: str = ""  # the title with changed settings, to distinguish rows with one label
    recipe: str = ""  # RCUR's recipe, if neither the data set's default nor shown in the title

    @property
    def marks(self) -> str:
        """The marks to print beside the cell's values. A marked value is never the best."""
        marks = ""
        if self.is_outdated:
            marks += OUTDATED
        if self.failed:
            marks += FAILED
        if self.is_oracle and self.has_fair_rivals:
            marks += ORACLE_MARK
        return marks

    @classmethod
    def of(
        cls,
        configs: list[Row],
        fits: pd.DataFrame,
        failed: int,
        label: str,
        data: str,
        is_outdated: bool,
    ) -> "Provenance":
        """Collect the provenance of one configuration's fits, or of the fits that tuning chose."""
        first = configs[0]
        trials = np.unique(pd.factorize(fits["problem"])[0], return_counts=True)[1]
        is_bundled = fits["reference"].to_numpy()
        own_codes = fits["code"][~is_bundled].unique() if len(configs) == 1 else []
        inputs = dict.fromkeys(config.settings["features"] for config in configs)
        return cls(
            label=label,
            data=data,
            features=" or ".join(inputs),
            trials=(int(trials.min()), int(trials.max())),
            fits=len(fits),
            failed=failed,
            unassigned=float(np.nan_to_num(fits["unassigned"].to_numpy(float)).mean()),
            versions=len(set(version_labels(own_codes).values())),
            is_outdated=is_outdated or bool(fits["outdated"].any()),
            is_unchecked=bool(fits["unchecked"].any()),
            settings=_hidden_settings(first, data) if len(configs) == 1 else (),
            chosen=first.varying,
            scales_input=first.facts.scales_input,
            weights=" or ".join(filter(None, fits["weights"].unique())),
            is_imputed=first.is_imputed,
            steps=first.steps,
            receives_n_clusters=first.receives_n_clusters or bool(fits["cut"].all()),
            is_imported=first.is_imported,
            is_mixed=bool(is_bundled.any() and not is_bundled.all()),
            is_tuned_on_itself=len(configs) > 1 and bool(first.data.shared_points),
            altered=frozenset(first.data.altered) & frozenset(fits["problem"].unique()),
            full_title=first.title if len(configs) == 1 else label,
            recipe=first.recipe if first.has_other_recipe and RECIPE not in first.changes else "",
            cut_from=max(fits["cut_from"].unique()),
            processors=frozenset(
                str(json.loads(e).get("cpu")) for e in fits["environment"].unique()
            ),
        )


def caveats(
    provenances: Iterable[Provenance], shown: Collection[str] = (), only_marks: bool = False
) -> list[str]:
    """Return the notes for a set of compared cells. A note that holds for all data appears once.

    ``shown`` names what the table already shows: "trials" or "settings" for a column of their
    numbers, "time" for times, "weights" for the subspace-preserving error, and "recipe" for RCUR's
    recipe. ``only_marks`` keeps only the notes that explain a mark.
    """
    by_data: dict[str, list[Provenance]] = {}
    for provenance in provenances:
        if provenance.tuning:
            provenance = replace(provenance, label=name_in_notes(provenance))
        by_data.setdefault(provenance.data, []).append(provenance)
    by_data = {data: _with_distinct_labels(cells) for data, cells in by_data.items()}
    datasets_by_sentence: dict[str, list[str]] = {}
    all_cells = [provenance for cells in by_data.values() for provenance in cells]
    # If each method ran alike on all data sets, one description serves for all of them.
    common_differences = None
    if _ran_alike(all_cells):
        common_differences = list(_describe_run_differences(all_cells, shown))
    for data, cells in by_data.items():
        differences = common_differences
        if differences is None:
            differences = list(_describe_run_differences(cells, shown))
        for sentence in dict.fromkeys([*_describe_results(cells, shown), *differences]):
            if isinstance(sentence, Legend) or not only_marks:
                datasets_by_sentence.setdefault(sentence, []).append(data)
    # Group the sentences by the data sets for which they hold, so that each note names those once.
    grouped: dict[tuple[str, ...], list[str]] = {tuple(by_data): []}
    for sentence, datasets in datasets_by_sentence.items():
        grouped.setdefault(tuple(datasets), []).append(sentence)
    notes = [
        _inherit_concern(f"{_capitalise(sentence)}.", [sentence])
        for sentence in grouped.pop(tuple(by_data))
    ]
    for names, sentences in grouped.items():
        notes.append(_inherit_concern(f"On {listed(names)}: {'; '.join(sentences)}.", sentences))
    if only_marks:
        return notes
    notes += _describe_differing_defaults(all_cells)
    unchecked = _join_labels(all_cells, lambda cell: cell.is_unchecked)
    if unchecked:
        notes.append(
            Concern(
                f"The table could not check the code or the data of {unchecked} against the "
                "disk, and shows the latest results."
            )
        )
    return notes


def _with_distinct_labels(cells: list[Provenance]) -> list[Provenance]:
    """Use full titles for the cells that share a label but were run differently."""
    ambiguous = set()
    for label in {cell.label for cell in cells}:
        if not _ran_alike([cell for cell in cells if cell.label == label]):
            ambiguous.add(label)
    return [
        replace(cell, label=cell.full_title or cell.label) if cell.label in ambiguous else cell
        for cell in cells
    ]


def _join_labels(cells: list[Provenance], test: Callable[[Provenance], Any]) -> str:
    """List the labels of the cells that pass a test. The result is empty if no cell does."""
    return listed(cell.label for cell in cells if test(cell))


def name_in_notes(cell: Provenance) -> str:
    """Return "X (tuned)" for "X, tuned", since a comma would be ambiguous in a list of names."""
    name, _, kind = cell.label.rpartition(", ")
    return f"{name} ({kind})" if cell.tuning and kind in ("tuned", "oracle") else cell.label


def _tuning_sentences(cells: list[Provenance], shown: Collection[str]) -> Iterable[str]:
    """Yield how many settings were compared, by which measure, and which of them failed."""
    tunings = [cell.tuning for cell in cells if cell.tuning]
    for criterion in dict.fromkeys(tuning.criterion for tuning in tunings):
        families: dict[int, list[str]] = {}
        for tuning in tunings:
            if tuning.criterion == criterion:
                families.setdefault(tuning.settings, []).append(tuning.family)
        counts = [f"{n} settings of {listed(names, None)}" for n, names in sorted(families.items())]
        among = "" if "settings" in shown else f", among {', and '.join(counts)}"
        yield f"the settings are chosen by {criterion}{among}"
    for tuning in tunings:
        if tuning.lacks:
            yield Concern(
                f"some fits of {tuning.family} lack {tuning.lacks}, so the setting is chosen by "
                f"{tuning.criterion}"
            )
        if tuning.left_out:
            more = format_count(tuning.left_out, "more setting")
            yield f"{more} of {tuning.family} ran on too few of the problems to take part"
        if tuning.failures:
            yield Concern(
                f"a setting is never chosen where it failed, and {tuning.family} failed with "
                f"{listed(tuning.failures)}"
            )


def _inherit_concern(note: str, sentences: list[str]) -> str:
    """Return the note, as a ``Concern`` if any sentence in the note is one."""
    return Concern(note) if any(isinstance(sentence, Concern) for sentence in sentences) else note


def _hidden_settings(config: Row, data: str) -> tuple[tuple[str, str, str], ...]:
    """Return (data set, key, value) for each setting that a user's method's name does not show."""
    if config.facts.has_place and not config.by_set:
        return ()
    settings_by_dataset = config.by_set or {data or config.data_title: config.settings}
    hidden = [k for k in config.settings if k not in (*config.changed, "seed", "features")]
    return tuple(
        (without_suffix(dataset), key, value_text(settings.get(key)))
        for dataset, settings in settings_by_dataset.items()
        for key in hidden
        if not key.startswith(DATA)
    )


def _describe_differing_defaults(provenances: list[Provenance]) -> Iterable[str]:
    """Yield a sentence for each method whose settings differ between the data sets."""
    for label in dict.fromkeys(provenance.label for provenance in provenances):
        cells = [cell for cell in provenances if cell.label == label]
        settings = dict.fromkeys(setting for cell in cells for setting in cell.settings)
        distinct_pairs = {(key, value) for _, key, value in settings}
        value_counts = Counter(key for key, _ in distinct_pairs)
        chosen = {key for cell in cells for key in cell.chosen}
        by_dataset: dict[str, list[str]] = {}
        for dataset, key, value in settings:
            if value_counts[key] > 1 or key in chosen:
                by_dataset.setdefault(dataset, []).append(f"{key}={value}")
        if by_dataset:
            parts = [f"{', '.join(pairs)} on {dataset}" for dataset, pairs in by_dataset.items()]
            yield f"The settings of {label} are {'; '.join(parts)}."


def _describe_results(cells: list[Provenance], shown: Collection[str]) -> Iterable[str]:
    """Yield the sentences on one data set's marks, tuning, failures and sources of results."""
    if names := _join_labels(cells, lambda cell: cell.is_outdated):
        yield Legend(f"{OUTDATED} marks results whose code or data has since changed ({names})")
    if any(cell.is_oracle for cell in cells):
        mark = f" ({ORACLE_MARK})" if any(cell.has_fair_rivals for cell in cells) else ""
        by = listed(cell.tuning.criterion for cell in cells if cell.is_oracle and cell.tuning)
        yield Legend(
            f"an oracle{mark} takes the setting that is best on each data set's true labels, "
            f"by {by}"
        )
    yield from _tuning_sentences(cells, shown)
    for cell in cells:
        if cell.failed:
            total = format_count(cell.fits + cell.failed, "fit")
            yield Legend(
                f"{FAILED} {cell.label} failed in {cell.failed:,} of {total}, which are left out"
            )
        if cell.unassigned:
            share = f"{100 * cell.unassigned:.3g}% of the points"
            yield f"{share} are unassigned (label −1) by {cell.label}, and count as one cluster"
        if cell.versions > 1:
            yield f"the row of {cell.label} mixes {cell.versions} versions of its code"
    for cell in cells:
        if cell.recipe and "recipe" not in shown:
            yield Concern(f"{cell.label} has recipe={cell.recipe}, which is not the default here")
    if names := _join_labels(cells, lambda cell: cell.is_imported):
        yield Concern(f"the labels of {names} were imported, and have no time")
    if names := _join_labels(cells, lambda cell: cell.is_mixed):
        yield f"your fits of {names} are supplemented by the bundled results"
    if any(cell.is_tuned_on_itself for cell in cells):
        yield "the problems share their points, so tuning has seen their labels and is optimistic"
    altered = sorted(frozenset().union(*(cell.altered for cell in cells)))
    if altered:
        count = f"{len(altered)} of its problems ({listed(altered)})"
        yield f"this copy of the data differs from the benchmark in {count}"
    timed = (cell.processors for cell in cells if not cell.is_imported)
    if "time" in shown and len(frozenset().union(*timed)) > 1:
        yield "the times are from different kinds of processor"


def _describe_run_differences(cells: list[Provenance], shown: Collection[str]) -> Iterable[str]:
    """Yield sentences on how the methods' runs differ: steps, input, trials and imputation."""
    # A method's default, tuned and oracle rows share one name here, if they ran alike.
    merged = [replace(cell, label=cell.tuning.family) if cell.tuning else cell for cell in cells]
    if _ran_alike(merged):
        cells = merged

    for step, sentence in STEPS.items():
        if names := listed(cell.label for cell in cells if step in cell.steps):
            yield sentence.format(names)
    for kind, sentence in _CLUSTERING_SENTENCES.items():
        if names := listed(cell.label for cell in cells if cell.cut_from == kind):
            is_all = names != cells[0].label and all(cell.cut_from == kind for cell in cells)
            yield sentence.format("each row" if is_all else names)
    inputs = _group_by_value([cell for cell in cells if "joined" not in cell.steps], _input_text)
    if inputs:
        parts = [f"{value} for {names}" for value, names in inputs]
        yield f"the input is {', '.join(parts[:-1])}, and {parts[-1]}"
    scaling = [(cell.label, cell.scales_input, cell.features) for cell in cells if not cell.steps]
    if names := listed(find_self_scaling_methods(scaling)):
        yield f"the points are scaled to unit length within {names}"
    if "weights" in shown:
        for weights, words in _WEIGHT_PHRASES.items():
            if names := listed(cell.label for cell in cells if cell.weights == weights):
                yield f"a point's weights are {words} for {names}"
    trials = [] if "trials" in shown else _group_by_value(cells, _trials_text)
    if trials:
        # Only the first part has a verb: "LSR was run three times, and SSC once".
        parts = [f"{names} {_TIMES.get(count, f'{count} times')}" for count, names in trials]
        first = trials[0][1]
        verb = "were" if " and " in first else "was"
        parts[0] = parts[0].replace(first, f"{first} {verb} run", 1)
        yield f"{', '.join(parts[:-1])}, and {parts[-1]}"
    if names := _join_labels(cells, lambda cell: not cell.receives_n_clusters):
        yield f"the number of clusters is not told to {names}"
    if names := _join_labels(cells, lambda cell: cell.is_imputed):
        yield f"the imputer ran before {names}"


def _ran_alike(cells: list[Provenance]) -> bool:
    """Return whether all cells with the same label were run in the same way."""
    ways = {
        (
            c.label,
            c.features,
            c.trials,
            tuple(c.steps),
            c.cut_from,
            c.weights,
            c.receives_n_clusters,
            c.is_imputed,
        )
        for c in cells
    }
    return len(ways) == len({cell.label for cell in cells})


def _input_text(cell: Provenance) -> str:
    return " or ".join(map(input_in_words, cell.features.split(" or ")))


def _trials_text(cell: Provenance) -> str:
    fewest, most = cell.trials
    return str(fewest) if fewest == most else f"{fewest} to {most}"


def _group_by_value(
    cells: list[Provenance], get_value: Callable[[Provenance], str]
) -> list[tuple[str, str]]:
    """Return each distinct value with the methods that have it, the commonest value last.

    The list is empty if all methods have the same value.
    """
    labels: dict[str, dict[str, None]] = {}
    for cell in cells:
        labels.setdefault(get_value(cell), {})[cell.label] = None
    if len(labels) < 2:
        return []
    *rare, commonest = sorted(labels, key=lambda value: len(labels[value]))
    names = listed(labels[commonest]) if len(labels[commonest]) < 3 else "the others"
    return [*((value, listed(labels[value], most=None)) for value in rare), (commonest, names)]


def listed(names: Iterable[str], most: int | None = _MOST_NAMED) -> str:
    """Join distinct names as "a, b and c". A long list is cut to ``most`` names and "N more"."""
    shown = list(dict.fromkeys(names))
    if most and len(shown) > most + 1:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _capitalise(sentence: str) -> str:
    """Capitalise a sentence, unless the first word may be a method's name."""
    is_word = sentence.partition(" ")[0] in ("the", "for", "a", "an", "this", "your", "some")
    return sentence[:1].upper() + sentence[1:] if is_word else sentence
