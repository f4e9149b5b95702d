"""Load configs with Hydra, with a fast path for sweeps whose configs share their YAML files."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cache, lru_cache
from pathlib import Path

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

from ...conf.catalog import FOLDER

Files = tuple[tuple[Path, bytes], ...]  # paths with their contents, used as a cache key
Loaded = tuple[DictConfig, dict[str, str | None]]  # the config, and the choice for each group

_GROUPS = ("dataset", "method", "recipe", "engine", "experiment")
# An interpolation, a defaults list or a new key may depend on more than the files in _GROUPS.
_UNCACHEABLE = re.compile(r"\$|defaults|hydra|'\+[^.=]*=")
# Hydra's own groups, which only a launcher reads. They take half the time of composing a config.
_UNUSED_HYDRA_GROUPS = (
    "output",
    "sweeper",
    "help",
    "hydra_help",
    "hydra_logging",
    "job_logging",
    "env",
)

# The primary config is registered under its own name, so that a config.yaml in a user's folder
# cannot replace it. The lean variant omits Hydra's unused groups.
PRIMARY, _LEAN = "rcur_primary", "rcur_lean"
_primary = OmegaConf.load(FOLDER / "config.yaml")
ConfigStore.instance().store(PRIMARY, _primary)
_primary.defaults.extend([{f"override hydra/{group}": None} for group in _UNUSED_HYDRA_GROUPS])
ConfigStore.instance().store(_LEAN, _primary)


def create_loader(config_dir: str | None) -> ConfigLoaderImpl:
    """Create a config loader that searches the user's folder before the built-in files.

    Hydra's public interface would search the user's folder last, so the built-in files would win.
    """
    search = create_config_search_path("pkg://rcur.conf")
    if config_dir is not None:
        folder = f"file://{Path(config_dir).resolve()}"
        search.prepend("user", folder, SearchPathQuery(provider="main"))
    return ConfigLoaderImpl(search)


def find_deciding_files(config_dir: str | None, overrides: Sequence[str]) -> Files | None:
    """Return the YAML files that fully determine the config for these overrides.

    Return None if the config may depend on anything else, in which case it must not be cached.
    """
    users_files = _read_yaml_files(config_dir)
    if _UNCACHEABLE.search(str([*overrides, *(content for _, content in users_files)])):
        return None
    return _read_yaml_files(FOLDER) + users_files


def _read_yaml_files(folder: str | Path | None) -> Files:
    """Return the path and content of every YAML file in a folder's config groups."""
    groups = [] if folder is None else [Path(folder, group) for group in _GROUPS]
    paths = sorted(path for group in groups for path in group.rglob("*.yaml") if path.is_file())
    return tuple((path, path.read_bytes()) for path in paths)


def load(config_dir: str | None, overrides: Sequence[str], files: Files | None) -> Loaded:
    """Return an unresolved config, and the choice for each group.

    If ``files`` comes from ``find_deciding_files``, the merged YAML files are cached and only
    the value overrides are applied each time.
    """
    if files is None:
        return _load(config_dir, PRIMARY, overrides)
    parsed = OverridesParser.create().parse_overrides(list(overrides))
    ConfigLoaderImpl.validate_sweep_overrides_legal(parsed, RunMode.RUN, from_shell=True)
    chosen = sorted(filter(_chooses_file, parsed), key=lambda override: override.key_or_group)
    cfg, choices = deepcopy(
        _merge_cached(config_dir, tuple(item.input_line for item in chosen), files)
    )
    values = [override for override in parsed if not _chooses_file(override)]
    ConfigLoaderImpl._apply_overrides_to_config(values, cfg)
    return cfg, choices


def _chooses_file(override: Override) -> bool:
    """Return whether an override selects a YAML file from a group, rather than setting a value."""
    is_group = override.key_or_group.partition("/")[0] in _GROUPS
    return is_group and not isinstance(override.value(), dict)


@lru_cache(maxsize=128)
def _merge_cached(config_dir: str | None, chosen: tuple[str, ...], _files: Files) -> Loaded:
    """Merge the chosen YAML files. ``_files`` only invalidates the cache when a file changes."""
    cfg, choices = _load(config_dir, _LEAN, chosen)
    with open_dict(cfg):
        del cfg["hydra"]
    return cfg, choices


def _load(config_dir: str | None, primary: str, overrides: Sequence[str]) -> Loaded:
    cfg = create_loader(config_dir).load_configuration(primary, list(overrides), RunMode.RUN)
    return cfg, dict(cfg.hydra.runtime.choices)


def read_sweeper_params(cfg: DictConfig, choices: dict[str, str | None]) -> list[str]:
    """Return ``hydra.sweeper.params`` as overrides.

    Raise ValueError if the user has changed another ``hydra`` key that would have no effect.
    """
    if "hydra" not in cfg:
        return []
    values, defaults = _flatten_hydra_keys(cfg), _flatten_hydra_keys(_load_default_config())
    swept = cfg.hydra.sweeper.get("params") or {}
    used: tuple[str, ...] = ("sweeper.params", "mode", "searchpath")
    if choices["hydra/launcher"] != "basic":
        used += ("launcher", "sweep.", "job.", "hydra_logging", "job_logging", "callbacks")
    for key in values:
        if values[key] != defaults.get(key) and not key.startswith(used):
            raise ValueError(
                f"hydra.{key} has no effect here; leave it out. Results go to results_dir=, and "
                "hydra.sweeper.params or -m makes a sweep"
            )
    return [f"{key}={_format_swept_value(value)}" for key, value in swept.items()]


def _format_swept_value(value: object) -> str:
    return "null" if value is None else str(value)


@cache
def _load_default_config() -> DictConfig:
    return _load(None, PRIMARY, [])[0]


def _flatten_hydra_keys(cfg: DictConfig) -> dict[str, object]:
    """Return the values under ``hydra`` by dotted key, except those that Hydra sets itself."""

    def leaves(node: object, path: str) -> Iterator[tuple[str, object]]:
        if not isinstance(node, dict):
            yield path[1:], node
            return
        for key, value in node.items():
            yield from leaves(value, f"{path}.{key}")

    filled = ("runtime", "overrides", "job.name", "job.override_dirname", "job.config_name")
    found = leaves(OmegaConf.to_container(cfg.hydra), "")
    return {key: value for key, value in found if not key.startswith(filled)}
