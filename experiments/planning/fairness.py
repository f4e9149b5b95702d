"""Warns, before a run starts, about anything that would make a comparison of methods unfair."""

from collections import Counter
from functools import cache

from omegaconf import OmegaConf

from ...conf.catalog import catalog
from ..records.names import UNIT_INPUTS, find_self_scaling_methods
from .jobs import Job

_MOST_NAMED = 4  # a warning lists at most this many methods


def collect_fairness_warnings(jobs: list[Job]) -> list[str]:
    """Return warnings for methods that lack the number of clusters, or get different input."""
    messages = []
    for job in jobs:
        name = job.configuration.method
        if not job.method.receives_n_clusters:
            messages.append(
                f"{name} takes no n_clusters that the run may set, so it is not told the number "
                "of clusters. If it returns a matrix, the spectral step does get that number."
            )
        if job.is_users and not job.method.joins and any(p.has_views for p in job.problems):
            messages.append(
                f"The data has several views, so {name} gets a list of arrays. A method for one "
                "view needs features=joined, which puts them side by side."
            )
        elif _is_outside_catalog(job) and "features" not in job.configuration.changes:
            messages += _warn_about_features(job, jobs)
        if job.configuration.data.separate_sets and "features" not in job.configuration.changes:
            messages += _warn_about_scaling(job)
    for title in dict.fromkeys(job.configuration.data.title for job in jobs):
        configs = [job.configuration for job in jobs if job.configuration.data.title == title]
        names = find_self_scaling_methods(
            (c.method, c.facts.scales_input, c.identity.features) for c in configs if not c.steps
        )
        if names:
            verb = "scales" if len(names) == 1 else "scale"
            messages.append(
                f"On {title}, {', '.join(names)} {verb} the points to unit length before fitting. "
                "With features=unit, every method gets unit-length points."
            )
    return list(dict.fromkeys(messages))


def _warn_about_scaling(job: Job) -> list[str]:
    """Warn if a baseline gets a user's raw data, though the benchmarks scale its input."""
    config = job.configuration
    suite_features = _get_default_features("sets").get(job.method.name)
    is_raw = config.identity.features == "raw" and config.data.kind == "other"
    if (
        _is_outside_catalog(job)
        or not is_raw
        or job.method.joins
        or config.facts.scales_input
        or suite_features not in UNIT_INPUTS
    ):
        return []
    return [
        f"{config.method} gets your points as they are. It is often better on points of unit "
        f"length, which it gets in our suites: give features={suite_features}."
    ]


def _is_outside_catalog(job: Job) -> bool:
    """Return whether the job's method is not one of the methods that rcur lists."""
    return not job.configuration.facts.has_place or job.configuration.method not in catalog(
        "method"
    )


def _warn_about_features(job: Job, jobs: list[Job]) -> list[str]:
    """Warn if a user's method gets different features from the baselines in the same run.

    If the run has no baselines, compare with the features that most baselines get by default, and
    with those of any baseline of the same class name.
    """
    kind, own = job.configuration.data.kind, job.method.features
    baselines = {}  # each baseline's features, by its name
    for other in jobs:
        config = other.configuration
        if _is_outside_catalog(other) or config.dataset != job.configuration.dataset:
            continue
        if "features" not in config.changes:
            baselines[config.method] = other.method.features
    if not baselines:
        defaults = _get_default_features(kind)
        [(commonest, _)] = Counter(defaults.values()).most_common(1)
        class_name = job.method.target.rpartition(".")[2]
        baselines = {
            name: features
            for name, features in defaults.items()
            if features == commonest
            or catalog("method")[name]["_target_"].endswith(f".{class_name}")
        }
    differing = Counter(features for features in baselines.values() if features != own)
    if not differing:
        return []
    [(features, _)] = differing.most_common(1)
    names = [name for name in baselines if baselines[name] == features]
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += " and others"
    verb = "gets" if len(names) == 1 else "get"
    return [
        f"On {job.configuration.data.title}, {job.method.name} gets the input {own}, "
        f"while {listed} {verb} {features}. "
        f"With features={features} it gets the same input."
    ]


@cache
def _get_default_features(kind: str) -> dict[str, str]:
    """Return the default features of each built-in single-view method on a kind of data.

    Diagnostic methods are left out.
    """
    written = {}
    for name, keys in catalog("method").items():
        is_excluded = keys.get("diagnostic") or keys.get("takes_views")
        if "features" in keys and "_target_" in keys and not is_excluded:
            written[name] = keys["features"]
    # A value may be an interpolation that depends on dataset.kind, so let OmegaConf resolve it.
    node = OmegaConf.create({"dataset": {"kind": kind}, "inputs": written})
    return {name: str(node.inputs[name]) for name in written}
