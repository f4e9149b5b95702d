"""From the keys of the YAML files to a method, a loader's arguments, and their identity."""

from dataclasses import dataclass
from typing import Any

from rcur.options import SPELLINGS

from ...datasets.corruption import CORRUPTIONS
from ...datasets.features import FEATURES
from ...datasets.pretrained.model_files import is_model_name
from ..config.keys import KEYS, Hashed, Role, Scope, key_in
from ..config.settings import DataSettings, FileValues, Settings
from ..methods.kinds.built_in import BuiltIn
from ..methods.kinds.from_file import FromFile
from ..methods.kinds.from_program import FromProgram
from ..methods.kinds.imported import ImportedLabels
from ..methods.method import Method
from ..methods.payload import Payload
from ..methods.signatures import parameters, var_keyword_name
from ..methods.targets import import_target, is_ours
from ..records.identity import Identity
from ..records.names import IMPORTED, normalise_numbers
from ..records.recipes import ONLY_IN_PAPER

OWN_FILES = "rcur.datasets.load_file_problem"


@dataclass(frozen=True)
class Source:
    """A data set's file, parted into what its loader gets and what the harness does or shows."""

    target: str
    arguments: dict[str, Any]
    corruptions: dict[str, Any]  # the amount of each, in the order in which they apply
    shown: dict[str, Any]

    @property
    def selectors(self) -> dict[str, Any]:
        """The arguments that say where the data is, or which part to take."""
        rows = (key for key in KEYS if key.scope is Scope.DATASET and key.role is Role.ARGUMENT)
        names = (key.name for key in rows if key.hashed is Hashed.NEVER)
        return {name: self.arguments[name] for name in names if name in self.arguments}

    def load(self) -> Any:
        """Call the loader."""
        return import_target(self.target, self.target)(**self.arguments)

    def hashed(self) -> dict[str, Any]:
        """Return the settings that say what the data is."""
        data = self.arguments | self.corruptions
        if is_ours(self.target):
            data.pop("sets", None)  # so that adding a set leaves the others' seeds as they are
        if self.target == OWN_FILES and data.get("size") is None:
            data.pop("size", None)  # a later key here, and not for Yale B
        return _hashed(Scope.DATASET, data)


def resolve_source(dataset: DataSettings) -> Source:
    """Part a data set's keys. Raises if one is neither the loader's nor the harness's."""
    loader = import_target(dataset.target, dataset.target)
    arguments = _arguments(Scope.DATASET, dataset.target, dataset.values, dataset.target)
    taken = parameters(loader).keys()
    corruptions: dict[str, Any] = {}
    for key in CORRUPTIONS:
        amount = dataset.values.get(key)
        # `missing` is also an option of the readers, which take a word.
        is_loaders = isinstance(amount, str) if key == "missing" else key in taken
        if amount is None or not is_loaders:
            arguments.pop(key, None)
            corruptions |= (
                {key: normalise_numbers(amount)}
                if amount or (key == "view" and amount == 0)
                else {}
            )
    if (unknown := sorted(arguments.keys() - taken)) and not var_keyword_name(loader):
        raise ValueError(
            f"dataset.{unknown[0]}={arguments[unknown[0]]} is not valid here; this data set takes "
            f"{', '.join(dict.fromkeys([*taken, *CORRUPTIONS]))}"
        )
    shown = shown_facts(Scope.DATASET, dataset.values, arguments)
    return Source(dataset.target, arguments, corruptions, shown)


def shown_facts(scope: Scope, values: FileValues, arguments: FileValues) -> dict[str, Any]:
    """Return the keys of a file that records keep for the tables."""
    names = (key.name for key in KEYS if key.scope is scope and key.role is Role.SHOWN)
    return {name: values[name] for name in names if name in values and name not in arguments}


def resolve_network(settings: Settings) -> str | None:
    """Return the pretrained network that ``features=`` names, if it names one."""
    features = settings.features
    is_model = features and features not in FEATURES and is_model_name(str(features))
    return str(features) if is_model else None


def build_identity(settings: Settings, method: Method, data_variant: str) -> Identity:
    """Return all that decides a result, except the code, the problem and the trial."""
    return Identity(
        dataset=settings.dataset.name,
        data=resolve_source(settings.dataset).hashed(),
        data_variant=data_variant,
        method=method.name,
        target=method.target,
        params=method.hashed_params(),
        features=method.network or method.features,
        seed=settings.seed,
    )


def resolve_method(settings: Settings) -> Method:
    """Return the configured method. An estimator's ``spellings`` bring its settings to one form."""
    asked = settings.method
    # A network comes first, and a method then scales its features as it does any data.
    features = (None if resolve_network(settings) else settings.features) or asked.features
    if features not in FEATURES:
        raise ValueError(
            f"features={features!r} is not valid; choose from {', '.join(FEATURES)}, or for all "
            "methods, dinov2, a model's name such as microsoft/resnet-50, or a model's folder"
        )
    name, target, files = asked.name, asked.target, asked.depends_on
    if target == IMPORTED:
        return ImportedLabels(name, IMPORTED, {}, features)
    if given := asked.given:
        changes = dict(asked.changes)
        return FromProgram(
            name,
            target,
            given.settings(changes),
            features,
            files,
            settings.takes_missing,
            given=given,
            changes=Payload(changes, target),
        )
    values = dict(asked.values)
    if "authors_bugs" in values:  # a user's class may extend rcur.yaml, and lack these parameters
        values = {k: v for k, v in values.items() if v is not None or k not in ONLY_IN_PAPER}
    params = _arguments(Scope.METHOD, target, values, name)
    spellings = SPELLINGS
    if not is_ours(target):
        spellings = getattr(import_target(target, name), "spellings", {})
    for key, parse in spellings.items():
        if key in params:
            params[key] = normalise_numbers(parse(params[key]))
    if is_ours(target):
        params = _hashed(Scope.METHOD, params)
    facts = {key: value for key, value in asked.values.items() if key not in params}
    listed = facts.get("depends_on") or []
    files += (listed,) if isinstance(listed, str) else tuple(listed)
    kind = BuiltIn if is_ours(target) else FromFile
    is_users = kind is FromFile and settings.has_users_method
    takes_missing = bool(facts.get("takes_missing")) or (is_users and settings.takes_missing)
    return kind(
        name,
        target,
        params,
        features,
        files,
        takes_missing,
        takes_views=bool(facts.get("takes_views", is_users)),
        takes_missing_views=bool(facts.get("takes_missing_views")),
    )


def _hashed(scope: Scope, values: FileValues) -> dict[str, Any]:
    def counts(name: str) -> bool:
        rule = key_in(scope, name).hashed
        return rule is Hashed.ALWAYS or (rule is Hashed.IF_SET and values[name] is not None)

    # A fact is among these only if it is an argument too.
    return {k: v for k, v in values.items() if counts(k) or not _is_argument(scope, k)}


def _is_argument(scope: Scope, name: str) -> bool:
    return key_in(scope, name).role is Role.ARGUMENT


def _arguments(scope: Scope, target: str, values: FileValues, owner: str) -> dict[str, Any]:
    """Return the keys that go to a ``_target_``. A user's code gets its numbers as written."""
    if is_ours(target):  # none of ours has a parameter with a fact's name
        arguments = {k: v for k, v in values.items() if _is_argument(scope, k)}
        return {k: v if isinstance(v, list) else normalise_numbers(v) for k, v in arguments.items()}
    taken = parameters(import_target(target, owner))
    return {k: v for k, v in values.items() if k in taken or _is_argument(scope, k)}
