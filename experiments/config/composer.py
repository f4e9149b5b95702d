"""Compose ``Settings`` from command-line overrides, using Hydra."""

import logging
import os
import re
import shlex
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import chain, product
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.errors import HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ...conf.catalog import FOLDER, catalog
from .effects import check_effects, describe_unknown_key
from .hydra_loader import Files, create_loader, find_deciding_files, load, read_sweeper_params
from .keys import parse_key
from .names import expand_names
from .paths import quote_paths
from .resolvers import register_resolvers
from .settings import Config, Settings, build_settings, without_bookkeeping

register_resolvers()


def _is_offered(keys: dict[str, Any]) -> bool:
    """Return whether error messages list this choice. Diagnostic and unlisted ones are hidden."""
    return not keys.get("diagnostic") and keys.get("listed", True)


@lru_cache(maxsize=256)
def _compose_cached(config_dir: str | None, overrides: tuple[str, ...], files: Files) -> Config:
    return Composer(config_dir)._compose_uncached(overrides, files)


class Composer:
    """Composes configs from the built-in YAML files and those in a user's ``config_dir``."""

    def __init__(self, config_dir: str | None = None) -> None:
        self.config_dir = config_dir
        self._reported_replacements: set[Path] = set()
        self._chosen: set[str] = set()  # the choices of all configs so far, such as method/rcur
        version.setbase("1.3")
        setup_globals()
        if config_dir is not None and not Path(config_dir).is_dir():
            raise ValueError(f"--config-dir {config_dir} is not a folder")
        self.loader = create_loader(config_dir)

    def catalog(self, group: str) -> dict[str, Config]:
        """Return the content of each YAML file in a config group, without inherited keys."""
        return catalog(group, self.config_dir)

    def sweep(self, overrides: Sequence[str], multirun: bool) -> list[Settings]:
        """Return the settings of every job that the overrides ask for."""
        return list(map(self._build_settings, self._compose_all(overrides, multirun)))

    def format_configs(self, overrides: Sequence[str], multirun: bool) -> str:
        """Return, as YAML, the config of every job that the overrides ask for."""
        configs = self._compose_all(overrides, multirun)
        shown = (without_bookkeeping(cfg) | {"choices": cfg["choices"]} for cfg in configs)
        return str(yaml.safe_dump_all(shown, sort_keys=False))

    def check_effects(self, words: Sequence[str], sweep: list[Settings]) -> None:
        """Reject an added key that nothing reads, and warn about a setting that no job uses."""
        distinct = dict.fromkeys(settings.overrides for settings in sweep)
        check_effects(words, list(map(self.compose, distinct)))

    def defaults(self, settings: Settings, recipe: str = "") -> Settings:
        """Return the default settings of a job's method and data set, under a recipe if given.

        If both the method and the data set are built in, the defaults come from the built-in files
        rather than from the user's replacements.
        """
        dataset, method = settings.dataset.choice, settings.method
        if not method.has_file:
            defaults = self._build_settings(self.compose([f"dataset={dataset}", "~method"]))
            return replace(defaults, method=replace(method, changes={}))
        overrides = [f"dataset={dataset}", f"method={method.choice}"]
        if recipe:
            overrides.append(f"recipe={recipe}")
        cfg = self.compose(overrides)
        if self.config_dir and dataset in catalog("dataset") and method.choice in catalog("method"):
            built_in = Composer().compose(overrides)
            if built_in["method"]["_target_"] == cfg["method"]["_target_"]:
                cfg = built_in
        return self._build_settings(cfg)

    def _build_settings(self, cfg: Config) -> Settings:
        return build_settings(cfg, self._method_files.get(cfg["choices"].get("method"), {}))

    @cached_property
    def _method_files(self) -> dict[str, Config]:
        return self.catalog("method")

    def compose(self, overrides: Sequence[str]) -> Config:
        """Return one resolved config, including its overrides and the choice for each group."""
        # Cache the result: composing takes 0.1 s, and a sweep requests the same config many times.
        files = find_deciding_files(self.config_dir, overrides)
        if files is None:
            cfg = self._compose_uncached(overrides, None)
        else:
            cfg = deepcopy(_compose_cached(self.config_dir, tuple(overrides), files))
        self._warn_of_replacements(cfg["choices"])
        self._chosen |= {f"{group}/{name}" for group, name in cfg["choices"].items() if name}
        return cfg

    def users_files(self) -> list[str]:
        """Return the files in ``config_dir`` that the configs so far were composed from."""
        if self.config_dir is None:
            return []
        found, waiting = set(), list(self._chosen)
        while waiting:
            name = waiting.pop().partition("@")[0].removesuffix(".yaml")
            path = os.path.abspath(os.path.join(self.config_dir, f"{name}.yaml"))
            if path not in found and os.path.isfile(path):
                found.add(path)
                # Hydra reports the choice of each group, but not the files that it extends.
                group, _, stem = name.rpartition("/")
                extended = self.catalog(group).get(stem, {}).get("defaults", [])
                for base in (entry for entry in extended if isinstance(entry, str)):
                    waiting.append(base[1:] if base.startswith("/") else f"{group}/{base}")
        return sorted(found)

    def expand_sweep(self, overrides: Sequence[str]) -> list[list[str]]:
        """Expand swept overrides into one list of overrides per combination of values."""
        return self._expand(quote_paths(overrides, multirun=True), multirun=True)

    def _compose_uncached(self, overrides: Sequence[str], files: Files | None) -> Config:
        """Compose a config without the cache, and turn Hydra's errors into clear ValueErrors."""
        try:
            cfg, choices = load(self.config_dir, overrides, files)
            bookkeeping = {
                "choices": choices,
                "overrides": list(overrides),
                "used": _find_used_keys(cfg),
            }
            bookkeeping["swept"] = read_sweeper_params(cfg, choices)
            self._check_targets(cfg, choices)
            return _resolve(cfg) | bookkeeping
        except RecursionError as error:
            raise ValueError(
                f"a file in {self.config_dir} extends itself; to extend a built-in file, "
                "give yours another name"
            ) from error
        except MissingConfigException as error:
            group, _, name = (error.missing_cfg_file or "").rpartition("/")
            if group == "hydra/launcher":
                raise ValueError(
                    f"Hydra's launcher {name} is not installed; for slurm and slurm_local, run "
                    'this in the checkout: pip install ".[slurm]"'
                ) from error
            keys = self.catalog(group)
            listed = ", ".join(o for o in error.options or [] if _is_offered(keys.get(o, {})))
            raise ValueError(f"{group}={name} is not valid; choose from {listed}") from error
        except (UnicodeError, OSError) as error:
            raise ValueError(self._describe_unreadable_file(overrides) or str(error)) from error
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            if message := self._describe_unreadable_file(overrides):
                raise ValueError(message) from error
            if unknown := re.match(r"Could not override '([\w.]+)'", str(error)):
                if unknown[1].startswith("hydra."):
                    raise ValueError(str(error)) from error
                raise ValueError(self._describe_unknown_key(unknown[1], overrides)) from error
            raise ValueError(" ".join(str(error).split("\n")[:2])) from error

    def _check_targets(self, cfg: DictConfig, choices: dict[str, Any]) -> None:
        for group in ("dataset", "method"):
            node = cfg.get(group)
            if choices.get(group) and not (OmegaConf.is_dict(node) and "_target_" in node):
                name = f"{group}/{choices[group]}.yaml"
                raise ValueError(f"{name} has no _target_, the import path of its code")

    def _describe_unreadable_file(self, overrides: Sequence[str]) -> str | None:
        """Return an error message naming the user's unreadable YAML file, or None if all are fine.

        Hydra's own message does not name the file.
        """
        chosen = (word.partition("=") for word in overrides if self.config_dir)
        for group, _, name in chosen:
            path = Path(self.config_dir or "", group, name.strip("'") + ".yaml")
            try:
                if path.is_file() and not isinstance(yaml.safe_load(path.read_text("utf-8")), dict):
                    return f"{path} has no lines of key: value, such as _target_: mine.Mine"
            except (UnicodeError, yaml.reader.ReaderError):
                return f"{path} is not in UTF-8; save it in that encoding"
            except yaml.YAMLError as error:
                return f"{path} is not valid YAML: {error}"
            except OSError:
                continue
        return None

    def _describe_unknown_key(self, key: str, overrides: Sequence[str]) -> str:
        defaults = self.compose(
            [word for word in overrides if parse_key(word) in ("method", "dataset")]
        )
        return describe_unknown_key(key, defaults)

    def _warn_of_replacements(self, choices: dict[str, Any]) -> None:
        """Warn once about each of the user's YAML files that replaces a built-in file."""
        for name in (f"{group}/{choice}.yaml" for group, choice in choices.items()):
            users_file = Path(self.config_dir or FOLDER, name)
            is_replacement = (
                users_file.is_file()
                and (FOLDER / name).is_file()
                and not users_file.samefile(FOLDER / name)
            )
            if is_replacement and users_file not in self._reported_replacements:
                self._reported_replacements.add(users_file)
                logging.getLogger(__name__).warning(
                    "Using %s in place of the built-in one.", users_file
                )

    def _compose_all(self, overrides: Sequence[str], multirun: bool) -> list[Config]:
        """Return the configs that the overrides ask for, with sweeps, experiments and grids."""
        configs = []
        for chosen in self._expand(quote_paths(overrides, multirun), multirun):
            cfg = self.compose(chosen)
            given = set(map(parse_key, chosen))
            # The command line takes precedence over hydra.sweeper.params.
            swept = [word for word in cfg["swept"] if parse_key(word) not in given]
            if swept:
                configs += self._compose_all([*chosen, *swept], multirun=True)
            elif "experiment" in cfg:
                configs += self._compose_experiment(cfg, chosen)
            else:
                configs += [cfg, *_expand_grid(cfg)]
        return configs

    def _compose_experiment(self, cfg: Config, chosen: list[str]) -> list[Config]:
        """Return the configs of an experiment's runs. Command-line overrides take precedence."""
        given = [override for override in chosen if parse_key(override) != "experiment"]
        keys = {parse_key(override) for override in given}
        configs = []
        for run in cfg["experiment"]["runs"]:
            listed = shlex.split(run)
            kept = [override for override in listed if parse_key(override) not in keys]
            subjects = [override for override in listed if parse_key(override) == "subjects"]
            for job in self._compose_all([*kept, *given], multirun=True):
                if "subjects" in keys and subjects:
                    # subjects= can only narrow the list of sizes that a run specifies.
                    sizes = yaml.safe_load(subjects[0].partition("=")[2])
                    asked = job["subjects"]
                    if not isinstance(asked, list):
                        asked = [asked]
                    job["dataset"]["subjects"] = [size for size in sizes if size in asked]
                    if not job["dataset"]["subjects"]:
                        continue
                configs.append(job | {"paper_table": cfg["experiment"].get("paper_table")})
        return configs

    def _expand(self, overrides: Sequence[str], multirun: bool) -> list[list[str]]:
        """Return the overrides of each combination of swept values. Paths are already quoted."""
        # Each override is an axis of alternatives, and each alternative is a list of overrides.
        axes: list[list[list[str]]] = []
        for text in overrides:
            if named := expand_names(text, self.config_dir):
                axes.append(named)  # a list of names is unambiguous, so -m is not required
                continue
            try:
                override = OverridesParser.create(self.loader).parse_overrides([text])[0]
            except HydraException as error:
                raise ValueError(f"{text} is not valid: {str(error).splitlines()[0]}") from error
            if not override.is_sweep_override():
                axes.append([[text]])
                continue
            if not override.is_discrete_sweep():
                raise ValueError(f"{text} is not valid; list the values, or use range()")
            if not multirun:
                raise ValueError(f"{text} has several values; choose one, or add -m to sweep them")
            key = override.get_key_element()
            axes.append([[f"{key}={value}"] for value in override.sweep_string_iterator()])
            if not axes[-1]:
                raise ValueError(f"{text} matches nothing")
        return [list(chain(*chosen)) for chosen in product(*axes)]


def _expand_grid(cfg: Config) -> list[Config]:
    """With ``grid=true``, return a config for each non-default combination in a method's grid.

    A key that is set on the command line keeps that value.
    """
    grid = cfg.get("method", {}).get("grid") if cfg["grid"] else None
    if not grid:
        return []
    if not isinstance(grid, dict) or not all(isinstance(v, list) and v for v in grid.values()):
        raise ValueError(f"the grid of {cfg['choices']['method']} must map keys to lists of values")
    fixed = set(map(parse_key, cfg["overrides"]))
    grid = {key: values for key, values in grid.items() if f"method.{key}" not in fixed}
    changes = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    methods = (cfg["method"] | change for change in changes)
    return [cfg | {"method": method} for method in methods if method != cfg["method"]]


def _find_used_keys(cfg: DictConfig) -> list[str]:
    """Return the keys used in ``${...}`` interpolations of the method, data set and engine."""
    nodes = [cfg[group] for group in ("method", "dataset", "engine") if group in cfg]
    text = "\n".join(OmegaConf.to_yaml(node).replace("\n  ", " ") for node in nodes)
    references = " ".join(re.findall(r"\$\{.*", text))
    return sorted(set(re.findall(r"[A-Za-z_][\w.]*", references)))


def _resolve(cfg: DictConfig) -> Config:
    """Convert a config to a dictionary with its interpolations resolved, without ``hydra``."""
    resolved: Config = {}
    for key in cfg:
        if key != "hydra":
            node = cfg[key]
            is_node = OmegaConf.is_config(node)
            resolved[str(key)] = OmegaConf.to_container(node, resolve=True) if is_node else node
    return resolved
