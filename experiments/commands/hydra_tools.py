"""``rcur run`` with --cfg, --info, --hydra-help or --shell-completion, passed on to Hydra."""

import argparse
import logging
import os
import re
import sys
from pathlib import Path
from unittest import mock

import hydra
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf.errors import OmegaConfBaseException

from ...conf.catalog import FOLDER
from ..config.composer import Composer
from ..config.hydra_loader import PRIMARY


class UsersFolderFirst(SearchPathPlugin):
    """A Hydra plugin that searches the user's config folder before the built-in one."""

    folder: str | None = None

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        """Prepend the user's folder. Hydra's own --config-dir would append it."""
        if self.folder is not None:
            url = f"file://{Path(self.folder).resolve()}"
            search_path.prepend("user", url, SearchPathQuery(provider="main"))


def main(args: argparse.Namespace) -> int:
    """Print the output of the requested Hydra tool for the given settings."""
    if (args.resolve or args.package) and not args.cfg:
        raise ValueError("--resolve and --package go with --cfg job, --cfg hydra or --cfg all")
    if args.shell_completion:
        _complete(args.settings)
        return 0
    composer = Composer(args.config_dir)
    jobs = composer.expand_sweep([] if args.hydra_help else args.settings)
    # Hydra prints a single config, and cannot expand RCUR's experiments or grids.
    wants_every_job = args.cfg is True or (args.cfg == "job" and (args.multirun or len(jobs) > 1))
    if wants_every_job and not (args.package or args.info or args.hydra_help):
        print(composer.format_configs(args.settings, args.multirun), end="")
    elif len(jobs) > 1:
        raise ValueError("Hydra shows this for one job; give each setting one value")
    else:
        _call_hydra([*jobs[0], *_build_hydra_flags(args)], args.config_dir)
    return 0


def _build_hydra_flags(args: argparse.Namespace) -> list[str]:
    flags = []
    if args.cfg:
        flags += ["--cfg", "job" if args.cfg is True else args.cfg]
    if args.resolve:
        flags.append("--resolve")
    if args.package:
        flags += ["--package", args.package]
    if args.info:
        flags += ["--info", args.info]
    if args.hydra_help:
        flags.append("--hydra-help")
    return flags


def _complete(words: list[str]) -> None:
    """Install shell completion, or answer the shell's query about the line in COMP_LINE."""
    line = os.environ.get("COMP_LINE", "")
    if any(word.startswith("query=") for word in words):
        # Hydra expects its overrides right after the program's name.
        line, is_run = re.subn(r"^(\s*\S+)\s+run\s", r"\1 ", line)
        if not is_run and ".py" not in line:
            return  # another subcommand, for which the shell completes file names
    given = re.search(r"\s(?:-cd|--config-dir)[\s=]+(\S+)(?=\s)", line)
    folder = None
    if given:
        line, folder = line.replace(given[0], ""), os.path.expanduser(given[1])
    Composer()  # registers the resolvers that the YAML files use
    with mock.patch.dict(os.environ, COMP_LINE=line):
        _call_hydra([*words, "--shell-completion"], folder)


def _call_hydra(arguments: list[str], config_dir: str | None) -> None:
    """Run Hydra's command line in this process. Hydra's errors are raised as ValueError."""

    def application(_config: object) -> None:
        """Do nothing. Hydra needs a task function, which its tools never call."""

    application.__module__ = "rcur"  # Hydra names the application after its module
    Plugins.instance().register(UsersFolderFirst)
    root = logging.getLogger()
    level = root.level
    with (
        mock.patch.object(root, "handlers", []),  # --info prints through the root logger
        mock.patch.object(UsersFolderFirst, "folder", config_dir),
        mock.patch.object(sys, "argv", [sys.argv[0], *arguments]),
        mock.patch.dict(os.environ, HYDRA_FULL_ERROR="1"),  # raise, and do not exit with 1
        # Python 3.14 checks that a help text is a string, and one of Hydra 1.3's is not.
        mock.patch.object(argparse._ActionsContainer, "_check_help", create=True),
    ):
        try:
            hydra.main(str(FOLDER), PRIMARY, version_base="1.3")(application)()
        except (HydraException, OmegaConfBaseException) as error:
            raise ValueError(str(error)) from error
        except SystemExit as stop:
            if stop.code:
                raise ValueError("Hydra could not show that for these settings") from stop
        finally:
            root.setLevel(level)
