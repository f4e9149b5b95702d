"""The inputs of a job that are known before it runs. Its fits add the files that they read."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...conf.catalog import FOLDER, catalog
from ..inputs.fingerprint import ABSENT, file_digest
from ..inputs.modules import FILE, Imported, Inputs
from ..inputs.objects import Reached
from ..inputs.versions import GIVEN, PYTHON, SETTINGS, settings_digest
from ..methods.estimator import last_step
from ..methods.function import Function
from ..methods.method import Method
from ..methods.octave import Octave
from ..records.names import IMPORTED


def imported_by(targets: Iterable[str]) -> list[tuple[str, tuple[str, ...]]]:
    """Return the import that gives each dotted name."""
    return [(module, (name,)) for module, _, name in (t.rpartition(".") for t in targets)]


def method_inputs(method: Method) -> tuple[Inputs, dict[str, str]]:
    """Return the inputs of a method and of its scoring, and the file of each user's module."""
    inputs, targets = dict(PYTHON), ["rcur.metrics.clustering_error"]
    if method.target != IMPORTED:
        targets += method.targets()
    if method.features != "raw":
        targets.append("rcur.datasets.features.FEATURES")
    if method.features == "scattering":
        targets.append("kymatio.Scattering2D")
    if method.imputes:
        targets.append("rcur.LowRankImputer")
    step = None if method.is_built_in else last_step(method.example())
    if isinstance(step, Function | Octave):
        targets.append("rcur.spectral.step.spectral_clustering")
    if isinstance(step, Octave):
        inputs[f"{FILE}{step.source}"] = file_digest(step.source)
        inputs[f"{GIVEN}order {sorted(step.parameters)}"] = (
            "" if step.call else step.line.expression
        )
    objects = []
    if method.given:
        objects = [method.given.definition, Reached(method.given.unpacked()[1] | method.changes)]
        inputs[GIVEN + method.target] = method.given.definition.digest
    with method.running():
        imported = Imported([*imported_by(targets), *(i for one in objects for i in one.imports)])
    for one in objects:
        inputs |= one.inputs(imported)
    homes = [file for name, file in imported.files.items() if method.target.startswith(f"{name}.")]
    for pattern in method.depends_on:
        path = os.path.abspath(os.path.join(os.path.dirname(homes[-1]) if homes else "", pattern))
        inputs[FILE + path] = file_digest(path)
        if inputs[FILE + path] == ABSENT:
            raise ValueError(f"depends_on: {path} matches no file")
    return inputs | imported.inputs, imported.files


def settings_files(method: str, config_dir: str | None) -> Inputs:
    """Return the version of the YAML file of a method, and of each file that it extends."""

    def files(name: str, seen: tuple[str, ...]) -> Iterator[Path]:
        places = (
            Path(folder, "method", f"{name}.yaml") for folder in (config_dir, FOLDER) if folder
        )
        yield from [path.absolute() for path in places if path.is_file()][:1]
        for base in catalog("method", config_dir).get(name, {}).get("defaults", []):
            if isinstance(base, str) and base not in seen:
                yield from files(base, (*seen, base))

    return PYTHON | {f"{SETTINGS}{path}": settings_digest(path) for path in files(method, ())}
