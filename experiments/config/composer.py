"""From command-line overrides to settings, through Hydra."""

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
from .effects import check_effects, no_such_key
from .hydra_loader import Files, deciding_files, hydras_sweep, load, loader_of
from .keys import key_of
from .names import choices_of
from .paths import quote_paths
from .resolvers import register_resolvers
from .settings import Config, Settings, settings_of, without_bookkeeping

register_resolvers()


def _is_offered(keys: dict[str, Any]) -> bool:
    """Return whether to list a choice. Those that only explain the paper's figures are hidden."""
    return not keys.get("diagnostic") and keys.get("listed", True)


@lru_cache(maxsize=256)
def _remembered_config(config_dir: str | None, overrides: tuple[str, ...], files: Files) -> Config:
    return Composer(config_dir)._composed(overrides, files)


class Composer:
    """Composes the project's configs, with those in a user's ``config_dir``."""

    def __init__(self, config_dir: str | None = None) -> None:
        self.config_dir = config_dir
        self._told: set[Path] = set()
        self._chosen: set[str] = set()  # such as method/rcur, of every config so far
        version.setbase("1.3")
        setup_globals()
        if config_dir is not None and not Path(config_dir).is_dir():
            raise ValueError(f"--config-dir {config_dir} is not a folder")
        self.loader = loader_of(config_dir)

    def catalog(self, group: str) -> dict[str, Config]:
        """Return the own keys of each of a group's files."""
        return catalog(group, self.config_dir)

    def sweep(self, overrides: Sequence[str], multirun: bool) -> list[Settings]:
        """Return the settings of every job that the overrides ask for."""
        return list(map(self._settings, self._configs(overrides, multirun)))

    def format_configs(self, overrides: Sequence[str], multirun: bool) -> str:
        """Return the configs of those jobs as YAML."""
        configs = self._configs(overrides, multirun)
        shown = (without_bookkeeping(cfg) | {"choices": cfg["choices"]} for cfg in configs)
        return str(yaml.safe_dump_all(shown, sort_keys=False))

    def check_effects(self, words: Sequence[str], sweep: list[Settings]) -> None:
        """Refuse an added key that nothing reads, and warn of a setting that no job uses."""
        distinct = dict.fromkeys(settings.overrides for settings in sweep)
        check_effects(words, list(map(self.compose, distinct)))

    def defaults(self, settings: Settings, recipe: str = "") -> Settings:
        """Return the default settings of a job's method and data set, under a recipe if given.

        They come from the built-in files, if those have the method and the data set.
        """
        dataset, method = settings.dataset.choice, settings.method
        if not method.has_file:
            usual = self._settings(self.compose([f"dataset={dataset}", "~method"]))
            return replace(usual, method=replace(method, changes={}))
        words = [f"dataset={dataset}", f"method={method.choice}"]
        if recipe:
            words.append(f"recipe={recipe}")
        cfg = self.compose(words)
        if self.config_dir and dataset in catalog("dataset") and method.choice in catalog("method"):
            built_in = Composer().compose(words)
            if built_in["method"]["_target_"] == cfg["method"]["_target_"]:
                cfg = built_in
        return self._settings(cfg)

    def _settings(self, cfg: Config) -> Settings:
        return settings_of(cfg, self._method_files.get(cfg["choices"].get("method"), {}))

    @cached_property
    def _method_files(self) -> dict[str, Config]:
        return self.catalog("method")

    def compose(self, overrides: Sequence[str]) -> Config:
        """Return a resolved config, with its overrides and the file chosen of each group."""
        # Hydra takes a tenth of a second, and a sweep asks for the same config again and again.
        if (files := deciding_files(self.config_dir, overrides)) is None:
            cfg = self._composed(overrides, None)
        else:
            cfg = deepcopy(_remembered_config(self.config_dir, tuple(overrides), files))
        self._tell_replacements(cfg["choices"])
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
                for base in (one for one in extended if isinstance(one, str)):
                    waiting.append(base[1:] if base.startswith("/") else f"{group}/{base}")
        return sorted(found)

    def expand_sweep(self, overrides: Sequence[str]) -> list[list[str]]:
        """Return the overrides of each combination of the swept values, in Hydra's grammar."""
        return self._expand(quote_paths(overrides, multirun=True), multirun=True)

    def _composed(self, overrides: Sequence[str], files: Files | None) -> Config:
        try:
            cfg, choices = load(self.config_dir, overrides, files)
            more = {"choices": choices, "overrides": list(overrides), "used": _used_keys(cfg)}
            more["swept"] = hydras_sweep(cfg, choices)
            self._check_targets(cfg, choices)
            return _resolved(cfg) | more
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
            raise ValueError(self._unreadable_file(overrides) or str(error)) from error
        except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
            if message := self._unreadable_file(overrides):
                raise ValueError(message) from error
            if unknown := re.match(r"Could not override '([\w.]+)'", str(error)):
                if unknown[1].startswith("hydra."):
                    raise ValueError(str(error)) from error
                raise ValueError(self._no_such_key(unknown[1], overrides)) from error
            raise ValueError(" ".join(str(error).split("\n")[:2])) from error

    def _check_targets(self, cfg: DictConfig, choices: dict[str, Any]) -> None:
        for group in ("dataset", "method"):
            node = cfg.get(group)
            if choices.get(group) and not (OmegaConf.is_dict(node) and "_target_" in node):
                name = f"{group}/{choices[group]}.yaml"
                raise ValueError(f"{name} has no _target_, which names the code that it is for")

    def _unreadable_file(self, overrides: Sequence[str]) -> str | None:
        """A message that names the user's file which Hydra could not read, as Hydra's does not."""
        chosen = (word.partition("=") for word in overrides if self.config_dir)
        for group, _, name in chosen:
            path = Path(self.config_dir or "", group, name.strip("'") + ".yaml")
            try:
                if path.is_file() and not isinstance(yaml.safe_load(path.read_text("utf-8")), dict):
                    return f"{path} has no lines of key: value, such as _target_: mine.Mine"
            except (UnicodeError, yaml.reader.ReaderError):
                return f"{path} is not in UTF-8; save it in that encoding"
            except yaml.YAMLError as error:
                return f"{path} is no valid YAML: {error}"
            except OSError:
                continue
        return None

    def _no_such_key(self, key: str, overrides: Sequence[str]) -> str:
        usual = self.compose([word for word in overrides if key_of(word) in ("method", "dataset")])
        return no_such_key(key, usual)

    def _tell_replacements(self, choices: dict[str, Any]) -> None:
        for name in (f"{group}/{choice}.yaml" for group, choice in choices.items()):
            users_file = Path(self.config_dir or FOLDER, name)
            both = (
                users_file.is_file()
                and (FOLDER / name).is_file()
                and not users_file.samefile(FOLDER / name)
            )
            if both and users_file not in self._told:
                self._told.add(users_file)
                logging.getLogger(__name__).warning(
                    "Using %s in place of the built-in one.", users_file
                )

    def _configs(self, overrides: Sequence[str], multirun: bool) -> list[Config]:
        """Return every config that the overrides ask for, in each run of an experiment."""
        configs = []
        for chosen in self._expand(quote_paths(overrides, multirun), multirun):
            cfg = self.compose(chosen)
            given = set(map(key_of, chosen))
            if swept := [word for word in cfg["swept"] if key_of(word) not in given]:
                configs += self._configs([*chosen, *swept], multirun=True)
            elif "experiment" in cfg:
                configs += self._runs(cfg, chosen)
            else:
                configs += [cfg, *_grid_configs(cfg)]
        return configs

    def _runs(self, cfg: Config, chosen: list[str]) -> list[Config]:
        given = [override for override in chosen if key_of(override) != "experiment"]
        keys = {key_of(override) for override in given}
        configs = []
        for run in cfg["experiment"]["runs"]:
            listed = shlex.split(run)
            kept = [override for override in listed if key_of(override) not in keys]
            for job in self._configs([*kept, *given], multirun=True):
                if "subjects" in keys and any(key_of(o) == "subjects" for o in listed):
                    # subjects= narrows a run that names its sizes; it never widens it.
                    sizes = next(
                        yaml.safe_load(o.partition("=")[2])
                        for o in listed
                        if key_of(o) == "subjects"
                    )
                    asked = (
                        job["subjects"] if isinstance(job["subjects"], list) else [job["subjects"]]
                    )
                    job["dataset"]["subjects"] = [size for size in sizes if size in asked]
                    if not job["dataset"]["subjects"]:
                        continue
                configs.append(job | {"paper_table": cfg["experiment"].get("paper_table")})
        return configs

    def _expand(self, overrides: Sequence[str], multirun: bool) -> list[list[str]]:
        axes: list[list[list[str]]] = []
        for text in overrides:
            if named := choices_of(text, self.config_dir):
                axes.append(named)  # a list of names is plain enough without -m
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


def _grid_configs(cfg: Config) -> list[Config]:
    """Return a config for each combination in the method's grid, with ``grid=true``.

    A key that the command line sets keeps that value.
    """
    grid = cfg.get("method", {}).get("grid") if cfg["grid"] else None
    if not grid:
        return []
    if not isinstance(grid, dict) or not all(isinstance(v, list) and v for v in grid.values()):
        raise ValueError(f"the grid of {cfg['choices']['method']} must map keys to lists of values")
    fixed = set(map(key_of, cfg["overrides"]))
    grid = {key: values for key, values in grid.items() if f"method.{key}" not in fixed}
    changes = (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))
    methods = (cfg["method"] | change for change in changes)
    return [cfg | {"method": method} for method in methods if method != cfg["method"]]


def _used_keys(cfg: DictConfig) -> list[str]:
    """Return the words within the ``${...}`` of the method, the data set and the engine."""
    nodes = [cfg[group] for group in ("method", "dataset", "engine") if group in cfg]
    text = "\n".join(OmegaConf.to_yaml(node).replace("\n  ", " ") for node in nodes)
    references = " ".join(re.findall(r"\$\{.*", text))
    return sorted(set(re.findall(r"[A-Za-z_][\w.]*", references)))


def _resolved(cfg: DictConfig) -> Config:
    plain: Config = {}
    for key in cfg:
        if key != "hydra":
            node = cfg[key]
            is_node = OmegaConf.is_config(node)
            plain[str(key)] = OmegaConf.to_container(node, resolve=True) if is_node else node
    return plain
