"""What a user should know at once if a comparison with their method would be unfair."""

from collections import Counter
from functools import cache

from omegaconf import OmegaConf

from ...conf.catalog import catalog
from ..records.names import UNIT_INPUTS, find_self_scaling_methods
from .jobs import Job

_MOST_NAMED = 4


def collect_fairness_warnings(jobs: list[Job]) -> list[str]:
    """Return a warning for each method that lacks the number of clusters, or has odd input."""
    sentences = []
    for job in jobs:
        name = job.configuration.method
        if not job.method.is_told:
            sentences.append(
                f"{name} takes no n_clusters that the run may set, so it is not told the number "
                "of clusters. If it returns a matrix, the spectral step is told."
            )
        if job.is_users and not job.method.joins and any(p.has_views for p in job.problems):
            sentences.append(
                f"The data has several views, so {name} gets a list of arrays. A method for one "
                "view needs features=joined, which puts them side by side."
            )
        elif _is_users(job) and "features" not in job.configuration.changes:
            sentences += _on_input(job, jobs)
        if job.configuration.data.separate_sets and "features" not in job.configuration.changes:
            sentences += _on_length(job)
    for title in dict.fromkeys(job.configuration.data.title for job in jobs):
        cells = [job.configuration for job in jobs if job.configuration.data.title == title]
        if names := find_self_scaling_methods(
            (c.method, c.facts.scales_input, c.identity.features) for c in cells if not c.steps
        ):
            sentences.append(
                f"On {title}, {', '.join(names)} scale{'' if names[1:] else 's'} the points to "
                "unit "
                "length before fitting. With features=unit every method gets such points."
            )
    return list(dict.fromkeys(sentences))


def _on_length(job: Job) -> list[str]:
    """Warn if a baseline gets a user's data as it is, though our benchmarks give it unit length."""
    config, usual = job.configuration, _inputs("sets").get(job.method.name)
    is_raw = config.identity.features == "raw" and config.data.kind == "other"
    if (
        _is_users(job)
        or not is_raw
        or job.method.joins
        or config.facts.scales_input
        or usual not in UNIT_INPUTS
    ):
        return []
    return [
        f"{config.method} gets your points as they are. It is often better on points of unit "
        f"length, which it gets in our suites: give features={usual}."
    ]


def _is_users(job: Job) -> bool:
    return not job.configuration.facts.has_place or job.configuration.method not in catalog(
        "method"
    )


def _on_input(job: Job, jobs: list[Job]) -> list[str]:
    """Warn if a user's method gets other input than this run's baselines, or than most."""
    kind, own = job.configuration.data.kind, job.method.features
    baselines = {
        other.configuration.method: other.method.features
        for other in jobs
        if not _is_users(other)
        and other.configuration.dataset == job.configuration.dataset
        and "features" not in other.configuration.changes
    }
    if not baselines:
        usual = _inputs(kind)
        [(commonest, _)] = Counter(usual.values()).most_common(1)
        kin = job.method.target.rpartition(".")[2]
        baselines = {
            name: features
            for name, features in usual.items()
            if features == commonest or catalog("method")[name]["_target_"].endswith(f".{kin}")
        }
    differing = Counter(features for features in baselines.values() if features != own)
    if not differing:
        return []
    [(features, _)] = differing.most_common(1)
    names = [name for name in baselines if baselines[name] == features]
    listed = ", ".join(names[:_MOST_NAMED]) + (" and others" if names[_MOST_NAMED:] else "")
    return [
        f"On {job.configuration.data.title}, {job.method.name} gets the input {own}, "
        f"while {listed} get{'' if names[1:] else 's'} {features}. "
        f"With features={features} it gets the same."
    ]


@cache
def _inputs(kind: str) -> dict[str, str]:
    """Return the input of each of the project's contenders on this kind of data."""
    written = {
        name: keys["features"]
        for name, keys in catalog("method").items()
        if "features" in keys and "_target_" in keys
        if not keys.get("diagnostic") and not keys.get("takes_views")
    }
    node = OmegaConf.create({"dataset": {"kind": kind}, "inputs": written})
    return {name: str(node.inputs[name]) for name in written}
