"""Reject, or warn about, settings that would have no effect."""

import logging
from collections.abc import Collection

from .keys import Role, find_key, parse_key
from .settings import Config

_log = logging.getLogger(__name__)


def check_effects(words: Collection[str], configs: list[Config]) -> None:
    """Reject an added key that nothing reads, and warn about a setting that no config uses."""
    used = {word for cfg in configs for word in cfg["used"]}
    used |= {word.partition(".")[0] for word in used}
    has_grid = any(cfg.get("method", {}).get("grid") for cfg in configs)
    for word in words:
        key = parse_key(word)
        top_level_key = key.partition(".")[0].partition("/")[0]
        if key in used or top_level_key in used - {"dataset", "method"} or word.startswith("~"):
            continue
        row = find_key(word)
        if row is None:
            raise ValueError(describe_unknown_key(key, configs[0]))
        if row.role is Role.PASSED_ON:
            _log.warning("Warning: %s has no effect, since nothing in this run uses it.", word)
        elif key == "grid" and configs[0]["grid"] and not has_grid:
            _log.warning("Warning: %s has no effect, since no method here has a grid.", word)


def describe_unknown_key(key: str, cfg: Config) -> str:
    """Return the error message for an unknown key, suggesting the key that was probably meant."""
    group, _, last = key.rpartition(".")
    if not group:
        for other in ("method", "dataset"):
            if last in cfg.get(other, {}):
                return f"there is no setting {key}; write {other}.{key}="
    if group in ("method", "dataset"):
        keys = [name for name in cfg[group] if not name.startswith("_")]
        return (
            f"{group}={cfg['choices'][group]} has no setting {last}; its file has "
            f"{', '.join(keys)}. Write +{key}= for a parameter that the file does not list"
        )
    return (
        f"there is no setting {key}; see `rcur run --help`. For a method's parameter, write "
        f"method.{last}="
    )
