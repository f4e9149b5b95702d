"""What stands behind each cell, and what a reader must be told of it. All captions use this."""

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
    counted,
    find_self_scaling_methods,
    input_in_words,
    without_suffix,
)
from ..records.recipes import RECIPE
from .rows import Row

OUTDATED, FAILED, ORACLE_MARK = "‡", "§", "*"
_MOST_NAMED = 4
_WEIGHTS = {
    "columns": "its column of the matrix",
    "rows": "its row of the matrix",
    "graph": "its links in the symmetric graph",
}
_CUTS = {
    "matrix": "the labels of {} come from spectral clustering of its matrix",
    "anchors": "the labels of {} come from spectral clustering of its anchor graph",
    "embedding": "the labels of {} come from k-means on its embedding",
}
_TIMES = {"1": "once", "2": "twice", "3": "three times"}


class Concern(str):
    """A note that a reader must not miss. A user who leaves the notes out is warned of it."""


class Legend(str):
    """A note that explains a mark, and so stays when the others are left out."""


class Advice(str):
    """A note that tells the user what to run. A paper's LaTeX leaves it out."""


class Tuning(NamedTuple):
    """How the setting of a tuned or an oracle row was selected."""

    family: str  # the method's title, without the swept settings
    settings: int  # the number of candidates
    criterion: str  # the title of the measure that selected
    lacks: str  # the title of the measure that should have selected, if some fits lack it
    left_out: int  # the number of stored settings that have not run on all the problems
    failures: tuple[str, ...]  # each failed setting, with where it failed


@dataclass(frozen=True)
class Provenance:
    """The fits behind one method's figures on one form of the data."""

    label: str
    data: str
    features: str  # its input
    trials: tuple[int, int]  # the fewest and the most of a problem
    fits: int
    failed: int
    unassigned: float  # the mean share of the points with the label -1
    versions: int  # of its code, among the user's own fits
    is_outdated: bool
    is_unchecked: bool  # whether its code or its data could not be found on the disk
    settings: tuple[tuple[str, str, str], ...]  # of a user's method: place, key and default
    chosen: Sequence[str]  # the keys of those that were chosen for each data set
    scales_input: bool
    weights: str  # which matrix its subspace-preserving error is of
    is_imputed: bool
    steps: Sequence[str]
    is_told: bool
    is_imported: bool
    is_mixed: bool  # whether some fits are the user's, and others bundled
    is_tuned_on_itself: bool  # whether its setting was chosen on problems that share its points
    altered: frozenset[str]  # the problems whose files are not the benchmark's
    processors: frozenset[str]
    cut_from: str  # what the harness made its labels from, if it gave none
    is_oracle: bool = False
    has_fair_rivals: bool = False
    tuning: Tuning | None = None
    full_title: str = ""  # with its changed settings, to tell it from rows with the same label
    recipe: str = ""  # RCUR's, if that is not the data set's default and its title lacks it

    @property
    def marks(self) -> str:
        """Return the marks beside the cell's figures. A marked figure is never the best."""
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
        is_ours = fits["reference"].to_numpy()
        own_codes = fits["code"][~is_ours].unique() if len(configs) == 1 else []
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
            settings=_defaults(first, data) if len(configs) == 1 else (),
            chosen=first.varying,
            scales_input=first.facts.scales_input,
            weights=" or ".join(filter(None, fits["weights"].unique())),
            is_imputed=first.is_imputed,
            steps=first.steps,
            is_told=first.receives_n_clusters or bool(fits["cut"].all()),
            is_imported=first.is_imported,
            is_mixed=bool(is_ours.any() and not is_ours.all()),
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
    """Return the notes for cells that stand side by side. A note on all data is said once.

    ``shown`` has "trials" or "settings" if the table has a column of their numbers, "time" if
    it has times, "weights" if it has the subspace-preserving error, and "recipe" if it names
    RCUR's recipe.
    ``only_marks`` keeps the sentences that explain a mark.
    """
    by_data: dict[str, list[Provenance]] = {}
    for provenance in provenances:
        if provenance.tuning:
            provenance = replace(provenance, label=name_in_notes(provenance))
        by_data.setdefault(provenance.data, []).append(provenance)
    by_data = {data: _with_distinct_labels(cells) for data, cells in by_data.items()}
    places: dict[str, list[str]] = {}
    everyone = [provenance for cells in by_data.values() for provenance in cells]
    once = list(_how_they_ran(everyone, shown)) if _ran_alike(everyone) else None
    for data, cells in by_data.items():
        how = _how_they_ran(cells, shown) if once is None else once
        for sentence in dict.fromkeys([*_sentences(cells, shown), *how]):
            if isinstance(sentence, Legend) or not only_marks:
                places.setdefault(sentence, []).append(data)
    # The sentences that hold for the same data follow one another, and name that data once.
    grouped: dict[tuple[str, ...], list[str]] = {tuple(by_data): []}
    for sentence, where in places.items():
        grouped.setdefault(tuple(where), []).append(sentence)
    notes = [_as_one(f"{_upper_first(one)}.", [one]) for one in grouped.pop(tuple(by_data))]
    for names, said in grouped.items():
        notes.append(_as_one(f"On {listed(names)}: {'; '.join(said)}.", said))
    if only_marks:
        return notes
    notes += _differing_defaults(everyone)
    if unchecked := listed(provenance.label for provenance in everyone if provenance.is_unchecked):
        notes.append(
            Concern(
                f"The table could not check the code or the data of {unchecked} against the "
                "disk, and shows the latest results."
            )
        )
    return notes


def _with_distinct_labels(cells: list[Provenance]) -> list[Provenance]:
    """Add the changed settings to the labels that stand for rows which were run differently."""
    shared = {
        label
        for label in {cell.label for cell in cells}
        if not _ran_alike([cell for cell in cells if cell.label == label])
    }
    return [
        replace(cell, label=cell.full_title or cell.label) if cell.label in shared else cell
        for cell in cells
    ]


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
                f"some fits of {tuning.family} lack {tuning.lacks}, so {tuning.criterion} selects"
            )
        if tuning.left_out:
            more = counted(tuning.left_out, "more setting")
            yield f"{more} of {tuning.family} ran on too few of the problems to take part"
        if tuning.failures:
            yield Concern(
                f"a setting loses where it failed, as {tuning.family} did with "
                f"{listed(tuning.failures)}"
            )


def _as_one(note: str, sentences: list[str]) -> str:
    return Concern(note) if any(isinstance(one, Concern) for one in sentences) else note


def _defaults(config: Row, data: str) -> tuple[tuple[str, str, str], ...]:
    """Return the settings of a user's method that its name does not show, on each data set."""
    if config.facts.has_place and not config.by_set:
        return ()
    places = config.by_set or {data or config.data_title: config.settings}
    hidden = [k for k in config.settings if k not in (*config.changed, "seed", "features")]
    return tuple(
        (without_suffix(place), key, value_text(settings.get(key)))
        for place, settings in places.items()
        for key in hidden
        if not key.startswith(DATA)
    )


def _differing_defaults(provenances: list[Provenance]) -> Iterable[str]:
    """Yield a sentence for each method whose settings differ between the data sets."""
    for label in dict.fromkeys(provenance.label for provenance in provenances):
        settings = dict.fromkeys(
            item for b in provenances if b.label == label for item in b.settings
        )
        values = Counter(key for key, _ in {item[1:] for item in settings})
        chosen = {key for one in provenances if one.label == label for key in one.chosen}
        places: dict[str, list[str]] = {}
        for place, key, value in settings:
            if values[key] > 1 or key in chosen:
                places.setdefault(place, []).append(f"{key}={value}")
        if places:
            listed = "; ".join(f"{', '.join(pairs)} on {place}" for place, pairs in places.items())
            yield f"The settings of {label} are {listed}."


def _sentences(cells: list[Provenance], shown: Collection[str]) -> Iterable[str]:
    def having(test: Callable[[Provenance], Any]) -> str:
        return listed(cell.label for cell in cells if test(cell))

    if names := having(lambda cell: cell.is_outdated):
        yield Legend(f"{OUTDATED} marks results of other code or data than the present ({names})")
    if any(cell.is_oracle for cell in cells):
        mark = f" ({ORACLE_MARK})" * any(cell.has_fair_rivals for cell in cells)
        by = listed(cell.tuning.criterion for cell in cells if cell.is_oracle and cell.tuning)
        yield Legend(
            f"an oracle{mark} takes the setting that is best on each data set's true labels, "
            f"by {by}"
        )
    yield from _tuning_sentences(cells, shown)
    for cell in cells:
        if cell.failed:
            total = counted(cell.fits + cell.failed, "fit")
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
    if names := having(lambda cell: cell.is_imported):
        yield Concern(f"the labels of {names} were imported, and have no time")
    if names := having(lambda cell: cell.is_mixed):
        yield f"your fits of {names} are filled up from the bundled results"
    if having(lambda cell: cell.is_tuned_on_itself):
        yield "the problems share their points, so tuning has seen their labels and is optimistic"
    if altered := sorted(frozenset().union(*(cell.altered for cell in cells))):
        count = f"{len(altered)} of its problems ({listed(altered)})"
        yield f"this copy of the data differs from the benchmark in {count}"
    timed = (cell.processors for cell in cells if not cell.is_imported)
    if "time" in shown and len(frozenset().union(*timed)) > 1:
        yield "the times are from different kinds of processor"


def _how_they_ran(cells: list[Provenance], shown: Collection[str]) -> Iterable[str]:
    """Yield what differs in the way that the methods were run."""
    # A method's default, tuned and oracle rows share one name here, if they ran alike.
    merged = [replace(cell, label=cell.tuning.family) if cell.tuning else cell for cell in cells]
    if _ran_alike(merged):
        cells = merged

    def having(test: Callable[[Provenance], Any]) -> str:
        return listed(cell.label for cell in cells if test(cell))

    for step, sentence in STEPS.items():
        if names := listed(cell.label for cell in cells if step in cell.steps):
            yield sentence.format(names)
    for kind, sentence in _CUTS.items():
        if names := listed(cell.label for cell in cells if cell.cut_from == kind):
            is_all = names != cells[0].label and all(cell.cut_from == kind for cell in cells)
            yield sentence.format("each row" if is_all else names)
    if inputs := _differing([cell for cell in cells if "joined" not in cell.steps], _input):
        parts = [f"{value} for {names}" for value, names in inputs]
        yield f"the input is {', '.join(parts[:-1])}, and {parts[-1]}"
    if names := listed(
        find_self_scaling_methods(
            (c.label, c.scales_input, c.features) for c in cells if not c.steps
        )
    ):
        yield f"the points are scaled to unit length within {names}"
    for weights, words in _WEIGHTS.items():
        if "weights" in shown and (names := listed(c.label for c in cells if c.weights == weights)):
            yield f"a point's weights are {words} for {names}"
    if "trials" not in shown and (trials := _differing(cells, _trials)):
        parts = [f"{names} {_TIMES.get(count, f'{count} times')}" for count, names in trials]
        first = trials[0][1]
        parts[0] = parts[0].replace(
            first, f"{first} {'were' if ' and ' in first else 'was'} run", 1
        )
        yield f"{', '.join(parts[:-1])}, and {parts[-1]}"
    if names := having(lambda cell: not cell.is_told):
        yield f"the number of clusters is not told to {names}"
    if names := having(lambda cell: cell.is_imputed):
        yield f"the imputer ran before {names}"


def _ran_alike(cells: list[Provenance]) -> bool:
    """Return whether each method was run in the same way on all the data."""
    ways = {
        (
            c.label,
            c.features,
            c.trials,
            tuple(c.steps),
            c.cut_from,
            c.weights,
            c.is_told,
            c.is_imputed,
        )
        for c in cells
    }
    return len(ways) == len({cell.label for cell in cells})


def _input(cell: Provenance) -> str:
    return " or ".join(map(input_in_words, cell.features.split(" or ")))


def _trials(cell: Provenance) -> str:
    fewest, most = cell.trials
    return str(fewest) if fewest == most else f"{fewest} to {most}"


def _differing(
    cells: list[Provenance], value_of: Callable[[Provenance], str]
) -> list[tuple[str, str]]:
    """Each value with the methods that have it, if there are several. The commonest comes last."""
    labels: dict[str, dict[str, None]] = {}
    for cell in cells:
        labels.setdefault(value_of(cell), {})[cell.label] = None
    if len(labels) < 2:
        return []
    *rare, commonest = sorted(labels, key=lambda value: len(labels[value]))
    names = listed(labels[commonest]) if len(labels[commonest]) < 3 else "the others"
    return [*((value, listed(labels[value], most=None)) for value in rare), (commonest, names)]


def listed(names: Iterable[str], most: int | None = _MOST_NAMED) -> str:
    """Return names as a sentence lists them."""
    shown = list(dict.fromkeys(names))
    if most and len(shown) > most + 1:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _upper_first(sentence: str) -> str:
    """Begin a sentence with a capital, unless it begins with a method's name."""
    is_word = sentence.partition(" ")[0] in ("the", "for", "a", "an", "this", "your", "some")
    return sentence[:1].upper() + sentence[1:] if is_word else sentence
