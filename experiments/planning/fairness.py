"""What a user should know at once if a comparison with their method would be unfair."""

from collections import Counter
from functools import cache

from omegaconf import OmegaConf

from ...conf.catalog import catalog
from .jobs import Job

_MOST_NAMED = 4


def warnings_for(jobs: list[Job]) -> list[str]:
    """Return a warning for each method that lacks the number of clusters, or has odd input."""
    sentences = []
    for job in jobs:
        name = job.config["method"]
        if not job.method.is_told:
            sentences.append(
                f"{name} takes no n_clusters that the run may set, so it is not told the number "
                "of clusters. If it returns a matrix, the spectral step is told."
            )
        if _is_users(job) and "features" not in job.about["changed"]:
            sentences += _on_input(job, jobs)
    return list(dict.fromkeys(sentences))


def _is_users(job: Job) -> bool:
    return not job.about["method"] or job.config["method"] not in catalog("method")


def _on_input(job: Job, jobs: list[Job]) -> list[str]:
    """Warn if a user's method gets other input than this run's baselines, or than most."""
    kind, own = job.about["kind"], job.method.features
    baselines = {
        other.config["method"]: other.method.features
        for other in jobs
        if not _is_users(other)
        and other.config["dataset"] == job.config["dataset"]
        and "features" not in other.about["changed"]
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
        f"On {job.about['title']}, {job.config['method']} gets the input {own}, while {listed} "
        f"get{'' if names[1:] else 's'} {features}. With features={features} it gets the same."
    ]


@cache
def _inputs(kind: str) -> dict[str, str]:
    """Return the input of each of the project's contenders on this kind of data."""
    written = {
        name: keys["features"]
        for name, keys in catalog("method").items()
        if "features" in keys and "_target_" in keys and not keys.get("diagnostic")
    }
    node = OmegaConf.create({"dataset": {"kind": kind}, "inputs": written})
    return {name: str(node.inputs[name]) for name in written}
