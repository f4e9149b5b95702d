"""Resolves the keys of the YAML files into a method, a data source, and their identity."""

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
    """A data set's settings, split into loader arguments, corruptions and facts for tables."""

    target: str
    arguments: dict[str, Any]
    corruptions: dict[str, Any]  # the amount of each corruption, in order of application
    shown: dict[str, Any]

    @property
    def selectors(self) -> dict[str, Any]:
        """The loader arguments that locate the data or select a part. They are not hashed."""
        rows = (key for key in KEYS if key.scope is Scope.DATASET and key.role is Role.ARGUMENT)
        names = (key.name for key in rows if key.hashed is Hashed.NEVER)
        return {name: self.arguments[name] for name in names if name in self.arguments}

    def load(self) -> Any:
        """Call the loader with its arguments, and return the result."""
        return import_target(self.target, self.target)(**self.arguments)

    def hashed(self) -> dict[str, Any]:
        """Return the data settings that enter the configuration's hash."""
        data = self.arguments | self.corruptions
        if is_ours(self.target):
            data.pop("sets", None)  # so that adding a set does not change the other sets' seeds
        if self.target == OWN_FILES and data.get("size") is None:
            # This loader gained `size` later than Yale B's, so an unset size must not alter hashes.
            data.pop("size", None)
        return _select_hashed(Scope.DATASET, data)


def resolve_source(dataset: DataSettings) -> Source:
    """Split a data set's keys into a ``Source``. Raise ValueError for an unknown key."""
    loader = import_target(dataset.target, dataset.target)
    arguments = _select_arguments(Scope.DATASET, dataset.target, dataset.values, dataset.target)
    taken = parameters(loader).keys()
    corruptions: dict[str, Any] = {}
    for key in CORRUPTIONS:
        amount = dataset.values.get(key)
        # For `missing`, a string is the file readers' option, and a number is the corruption.
        is_for_loader = isinstance(amount, str) if key == "missing" else key in taken
        if amount is None or not is_for_loader:
            arguments.pop(key, None)
            # An amount of 0 means no corruption, but view=0 is a valid index.
            if amount or (key == "view" and amount == 0):
                corruptions[key] = normalise_numbers(amount)
    unknown = sorted(arguments.keys() - taken)
    if unknown and not var_keyword_name(loader):
        raise ValueError(
            f"dataset.{unknown[0]}={arguments[unknown[0]]} is not valid here; this data set takes "
            f"{', '.join(dict.fromkeys([*taken, *CORRUPTIONS]))}"
        )
    shown = shown_facts(Scope.DATASET, dataset.values, arguments)
    return Source(dataset.target, arguments, corruptions, shown)


def shown_facts(scope: Scope, values: FileValues, arguments: FileValues) -> dict[str, Any]:
    """Return the keys of a YAML file that are stored in the records for display in tables."""
    names = (key.name for key in KEYS if key.scope is scope and key.role is Role.SHOWN)
    return {name: values[name] for name in names if name in values and name not in arguments}


def resolve_network(settings: Settings) -> str | None:
    """Return the pretrained network that ``features=`` names, or None if it names none."""
    features = settings.features
    is_model = features and features not in FEATURES and is_model_name(str(features))
    return str(features) if is_model else None


def build_identity(settings: Settings, method: Method, data_variant: str) -> Identity:
    """Collect everything that determines a result, except the code, the problem and the trial."""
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
    """Build the ``Method`` that the settings describe.

    Parameter values are converted to canonical form by the estimator's ``spellings``, so that
    equivalent settings have the same hash.
    """
    requested = settings.method
    # A network is applied when the data is loaded. The method's own preprocessing then follows.
    features = (None if resolve_network(settings) else settings.features) or requested.features
    if features not in FEATURES:
        raise ValueError(
            f"features={features!r} is not valid; choose from {', '.join(FEATURES)}, or for all "
            "methods, dinov2, a model's name such as microsoft/resnet-50, or a model's folder"
        )
    name, target, files = requested.name, requested.target, requested.depends_on
    if target == IMPORTED:
        return ImportedLabels(name, IMPORTED, {}, features)
    if given := requested.given:
        changes = dict(requested.changes)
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
    values = dict(requested.values)
    if "authors_bugs" in values:
        # A user's class may extend rcur.yaml without taking the paper recipe's parameters.
        values = {k: v for k, v in values.items() if v is not None or k not in ONLY_IN_PAPER}
    params = _select_arguments(Scope.METHOD, target, values, name)
    spellings = SPELLINGS
    if not is_ours(target):
        spellings = getattr(import_target(target, name), "spellings", {})
    for key, parse in spellings.items():
        if key in params:
            params[key] = normalise_numbers(parse(params[key]))
    if is_ours(target):
        params = _select_hashed(Scope.METHOD, params)
    facts = {key: value for key, value in requested.values.items() if key not in params}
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


def _select_hashed(scope: Scope, values: FileValues) -> dict[str, Any]:
    """Return the values that enter the configuration's hash."""

    def is_hashed(name: str) -> bool:
        rule = key_in(scope, name).hashed
        return rule is Hashed.ALWAYS or (rule is Hashed.IF_SET and values[name] is not None)

    # A descriptive key reaches this point only if the target also takes it as an argument.
    return {k: v for k, v in values.items() if is_hashed(k) or not _is_argument(scope, k)}


def _is_argument(scope: Scope, name: str) -> bool:
    return key_in(scope, name).role is Role.ARGUMENT


def _select_arguments(scope: Scope, target: str, values: FileValues, owner: str) -> dict[str, Any]:
    """Return the keys to pass to a ``_target_``. Numbers are not normalised for a user's code."""
    if is_ours(target):  # no built-in parameter shares a name with a descriptive key
        arguments = {k: v for k, v in values.items() if _is_argument(scope, k)}
        return {k: v if isinstance(v, list) else normalise_numbers(v) for k, v in arguments.items()}
    taken = parameters(import_target(target, owner))
    return {k: v for k, v in values.items() if k in taken or _is_argument(scope, k)}
