"""Settings that would have no effect are refused, or named in a warning."""

import logging
from collections.abc import Collection

from .config import Config, key_of, no_such_key

# These act only where a YAML file of the method or the data set refers to them.
_PASSED_ON = ("sampler", "kappa", "n_draws", "power", "replace", "recipe", "subjects", "path")
_PASSED_ON_BY_DATA = ("dataset.subspace_dim", "dataset.ranks_per_cluster")
_HARNESS_KEYS = (
    *("dataset", "method", "engine", "experiment", "features", "trials", "limit", "grid"),
    *("graphs", "history", "seed", "stale", "data_dir", "results_dir", "n_jobs", "time_limit"),
)
_log = logging.getLogger(__name__)


def check_effects(words: Collection[str], configs: list[Config]) -> None:
    """Refuse an added key that nothing reads, and warn of a setting that no config uses."""
    used = {word for cfg in configs for word in cfg["used"]}
    used |= {word.partition(".")[0] for word in used}
    has_grid = any(cfg.get("method", {}).get("grid") for cfg in configs)
    for word in words:
        key = key_of(word)
        top = key.partition(".")[0].partition("/")[0]
        if key in used or top in used - {"dataset", "method"} or word.startswith("~"):
            continue
        if top in _PASSED_ON or key in _PASSED_ON_BY_DATA:
            _log.warning("Warning: %s has no effect, since nothing in this run uses it.", word)
        elif top not in (*_HARNESS_KEYS, "hydra"):
            raise ValueError(no_such_key(key, configs[0]))
        elif key == "grid" and configs[0]["grid"] and not has_grid:
            _log.warning("Warning: %s has no effect, since no method here has a grid.", word)
