"""A table of the config keys: which code reads each key, and whether the key is hashed.

An unlisted key in a method's or data set's YAML file is an argument of the file's ``_target_``, and
is part of the configuration's hash.
"""

from dataclasses import dataclass
from enum import Enum

Scope = Enum("Scope", ["RUN", "METHOD", "DATASET"])  # top level, or within a method or data set
Form = Enum("Form", ["PLAIN", "PATH", "LIST"])  # a path is quoted, and a list is not swept


class Role(Enum):
    """Which code reads a key."""

    HARNESS = "the harness"
    PASSED_ON = "only a file that refers to it as ${key}"
    FACT = "the harness, unless the _target_ has a parameter of that name"
    SHOWN = "the same, and records keep it for the tables"
    ARGUMENT = "the _target_"


class Hashed(Enum):
    """Whether a key is part of a configuration's hash, which determines the id and the seeds."""

    ALWAYS = "always"
    IF_SET = "unless it is null, so that ids from before the key existed stay"
    NEVER = "never"


RUN, CLUSTER, EXPORT = "run", "cluster", "export"  # `rcur import` takes the same keys as `export`
_ALL = (RUN, CLUSTER, EXPORT)


@dataclass(frozen=True)
class Key:
    """One row of ``KEYS``. If ``describes`` is set, editing the key makes no stored fit stale."""

    scope: Scope
    name: str
    role: Role
    hashed: Hashed = Hashed.NEVER
    commands: tuple[str, ...] = _ALL
    form: Form = Form.PLAIN
    describes: bool = False

    @property
    def override(self) -> str:
        """The key as written on the command line, such as ``method.title``."""
        return self.name if self.scope is Scope.RUN else f"{self.scope.name.lower()}.{self.name}"


_R, _M, _D = Scope.RUN, Scope.METHOD, Scope.DATASET
_SWEEPS = (RUN, EXPORT)  # commands for the keys that `rcur cluster` replaces with flags
# fmt: off
KEYS = (
    Key(_R, "dataset",            Role.HARNESS,   Hashed.ALWAYS),
    Key(_R, "method",             Role.HARNESS,   Hashed.ALWAYS, (RUN, CLUSTER)),
    Key(_R, "features",           Role.HARNESS,   Hashed.ALWAYS),
    Key(_R, "seed",               Role.HARNESS,   Hashed.ALWAYS, _SWEEPS),
    Key(_R, "experiment",         Role.HARNESS,   commands=(RUN, CLUSTER)),
    Key(_R, "hydra",              Role.HARNESS),
    Key(_R, "engine",             Role.HARNESS,   commands=(RUN,)),
    Key(_R, "n_jobs",             Role.HARNESS,   commands=(RUN,)),
    Key(_R, "trials",             Role.HARNESS,   commands=(RUN,)),
    Key(_R, "grid",               Role.HARNESS,   commands=(RUN,)),
    Key(_R, "graphs",             Role.HARNESS,   commands=(RUN,)),
    Key(_R, "history",            Role.HARNESS,   commands=(RUN,)),
    Key(_R, "takes_missing",      Role.HARNESS,   commands=(RUN,)),
    Key(_R, "weights",            Role.HARNESS,   commands=(RUN,)),
    Key(_R, "stale",              Role.HARNESS,   commands=(RUN,)),
    Key(_R, "time_limit",         Role.HARNESS,   commands=(RUN,)),
    Key(_R, "limit",              Role.HARNESS,   commands=_SWEEPS),
    Key(_R, "results_dir",        Role.HARNESS,   commands=_SWEEPS, form=Form.PATH),
    Key(_R, "data_dir",           Role.HARNESS,   form=Form.PATH),
    Key(_R, "path",               Role.PASSED_ON, form=Form.PATH),
    Key(_R, "subjects",           Role.PASSED_ON, form=Form.LIST),
    Key(_R, "sampler",            Role.PASSED_ON),
    Key(_R, "kappa",              Role.PASSED_ON),
    Key(_R, "n_draws",            Role.PASSED_ON),
    Key(_R, "power",              Role.PASSED_ON),
    Key(_R, "replace",            Role.PASSED_ON),
    Key(_R, "recipe",             Role.PASSED_ON),

    Key(_M, "_target_",           Role.HARNESS,   Hashed.ALWAYS),
    Key(_M, "name",               Role.HARNESS,   Hashed.ALWAYS),
    Key(_M, "features",           Role.HARNESS,   Hashed.ALWAYS),
    Key(_M, "trials",             Role.HARNESS,   describes=True),
    Key(_M, "title",              Role.SHOWN,     describes=True),
    Key(_M, "order",              Role.SHOWN,     describes=True),
    Key(_M, "diagnostic",         Role.SHOWN,     describes=True),
    Key(_M, "prominence",         Role.FACT,      describes=True),
    Key(_M, "leaderboard",        Role.FACT,      describes=True),
    Key(_M, "grid",               Role.FACT,      describes=True),
    Key(_M, "estimates_clusters", Role.FACT,      describes=True),
    Key(_M, "deterministic",      Role.SHOWN,     describes=True),
    Key(_M, "scales_input",       Role.SHOWN,     describes=True),
    Key(_M, "depends_on",         Role.FACT),
    Key(_M, "takes_missing",      Role.FACT),
    Key(_M, "takes_views",        Role.FACT),
    Key(_M, "takes_missing_views", Role.FACT),
    Key(_M, "reject_outliers",    Role.ARGUMENT,  Hashed.IF_SET),
    Key(_M, "authors_bugs",       Role.ARGUMENT,  Hashed.IF_SET),
    Key(_M, "allow_empty_clusters", Role.ARGUMENT, Hashed.IF_SET),
    Key(_M, "gap_tol",            Role.ARGUMENT,  Hashed.IF_SET),

    Key(_D, "_target_",           Role.HARNESS),
    Key(_D, "name",               Role.HARNESS,   Hashed.ALWAYS),
    Key(_D, "title",              Role.HARNESS),
    Key(_D, "kind",               Role.HARNESS),
    Key(_D, "trials",             Role.HARNESS),
    Key(_D, "totals",             Role.HARNESS),
    Key(_D, "group",              Role.HARNESS,   commands=_SWEEPS),
    Key(_D, "limit_each_group",   Role.HARNESS),
    Key(_D, "subspace_dim",       Role.PASSED_ON),
    Key(_D, "ranks_per_cluster",  Role.PASSED_ON),
    Key(_D, "default_recipe",     Role.SHOWN),
    Key(_D, "short_title",        Role.SHOWN),
    Key(_D, "group_title",        Role.SHOWN),
    Key(_D, "mean_over_groups",   Role.SHOWN),
    Key(_D, "subtotals",          Role.SHOWN),
    Key(_D, "leaderboard",        Role.SHOWN),
    Key(_D, "part_titles",        Role.SHOWN),
    Key(_D, "subset_suffix",      Role.SHOWN),
    Key(_D, "shared_points",      Role.SHOWN),
    Key(_D, "separate_sets",      Role.SHOWN),
    Key(_D, "dims_by_kind",       Role.FACT),
    Key(_D, "method_by_kind",     Role.FACT),
    Key(_D, "download",           Role.FACT),
    Key(_D, "listed",             Role.FACT),
    # These keys locate the data or select a part of it. They do not alter it, so are not hashed.
    Key(_D, "data_dir",           Role.ARGUMENT,  form=Form.PATH),
    Key(_D, "path",               Role.ARGUMENT,  form=Form.PATH),
    Key(_D, "truth",              Role.ARGUMENT,  commands=_SWEEPS, form=Form.PATH),
    Key(_D, "subjects",           Role.ARGUMENT,  form=Form.LIST),
    # datasets/corruption.py applies these.
    Key(_D, "missing",            Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "added_noise",        Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "outliers",           Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "shuffle",            Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "view",               Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "missing_views",      Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "groups",             Role.ARGUMENT,  Hashed.ALWAYS, form=Form.LIST),
    Key(_D, "n_per_subspace",     Role.ARGUMENT,  Hashed.IF_SET),
    # How a user's file is read.
    Key(_D, "array",              Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "transpose",          Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "header",             Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "label_column",       Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "ignore",             Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS, Form.LIST),
    Key(_D, "decimal",            Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "encoding",           Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "size",               Role.ARGUMENT,  Hashed.ALWAYS, _SWEEPS),
    Key(_D, "layout",             Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "visible",            Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "occluded",           Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "unseen",             Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "track_column",       Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "truth_column",       Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "na_values",          Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "unlabelled",         Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "views",              Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS, Form.LIST),
    Key(_D, "colour",             Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
    Key(_D, "id",                 Role.ARGUMENT,  Hashed.IF_SET, _SWEEPS),
)
# fmt: on
_BY_OVERRIDE = {key.override: key for key in KEYS}


def key_in(scope: Scope, name: str) -> Key:
    """Return the ``Key`` for a name in a method or data set file, or a default if unlisted."""
    unlisted = Key(scope, name, Role.ARGUMENT, Hashed.ALWAYS)
    return _BY_OVERRIDE.get(unlisted.override, unlisted)


def find_key(override: str) -> Key | None:
    """Return the ``Key`` for an override, or else the ``Key`` of its group, or else None."""
    name = parse_key(override)
    group = name.partition(".")[0].partition("/")[0]
    return _BY_OVERRIDE.get(name) or _BY_OVERRIDE.get(group)


def parse_key(override: str) -> str:
    """Return an override's key, such as ``kappa`` for ``+kappa=5``."""
    return override.partition("=")[0].lstrip("+~")


def has_form(override: str, form: Form) -> bool:
    """Return whether an override's key takes a value of the given form, such as a path."""
    row = find_key(override)
    return row is not None and row.form is form


def is_for(command: str, override: str) -> bool:
    """Return whether a command accepts an override. Unknown keys are rejected elsewhere."""
    row = find_key(override)
    return row is None or command in row.commands
