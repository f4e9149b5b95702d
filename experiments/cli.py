"""The ``rcur`` command. Each subcommand is imported only when it runs, so --help is instant."""

import argparse
import atexit
import errno
import gc
import logging
import os
import re
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from rcur import __version__

from .commands.terminal import install_ascii_fallback

_GC_THRESHOLD = 200_000  # allocations between collections; Python's default is 700 or 2,000
# Libraries start idle threads when they are imported, and a process with threads cannot be forked.
# Also, Apple's Accelerate can be limited to one thread only before it is loaded.
_SINGLE_THREAD_ENV = {
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "JE_ARROW_MALLOC_CONF": "background_thread:false",
}


def _list_choices(group: str) -> str:
    """List a config group's choices for --help, except diagnostic and unlisted ones."""
    folder = Path(__file__).parent.parent / "conf" / group
    hidden = re.compile(r"^(diagnostic: true|listed: false)", re.MULTILINE)
    paths = (path for path in folder.glob("*.yaml") if not hidden.search(path.read_text("utf-8")))
    return ", ".join(sorted(path.stem for path in paths))


_RUN_SETTINGS = f"""\
settings:
  dataset=      {_list_choices("dataset")}
                By default hopkins if available, else simulated. suite and wide hold 10 and
                22 real sets of images, texts and tables, and multi_view 13 with several
                views. Each of those sets has its own name too, such as orl or msrc.
                file takes your own path=.
  method=       {_list_choices("method")}
  experiment=   {_list_choices("experiment")}
  sampler=      uniform, lev, len, deim
  kappa=        a number of at least 1, or inf
  recipe=       paper, released, printed. By default paper on Hopkins155 and Yale B, and
                released on other data.
  n_draws=N     by default 20 for RCUR with recipe=paper, and otherwise 50
  power=4.5  replace=false  seed=0
  trials=N      repeats of each problem
  limit=N       a fixed sample of the problems
  time_limit=SECONDS   end a fit that takes longer, and count it as failed
  stale=keep    reuse stored fits even if the code has changed since
  dataset.missing=SHARE   remove this share of the observations at random
  dataset.added_noise=SIZE  dataset.outliers=SHARE   add noise, or outliers
  dataset.shuffle=true   put the points in a random order
  dataset.view=N  dataset.missing_views=SHARE   take one view, or remove some at random
  takes_missing=true   give your own method missing entries as NaN, without imputation
  grid=true     also run each method with every setting of its grid
  graphs=true   also record two measures of each graph, and keep a picture of it
  weights=rows  with graphs=true: row i of your matrix holds the weights of point i
  history=true  also record how the iterative baselines converge
  features=dinov2   a feature transform for every method, or a pretrained network
  subjects=[2,3]  sizes of Yale B problems
  engine=       {_list_choices("engine")}
  n_jobs=-1  data_dir=DIR  results_dir=outputs  path=FILE, FOLDER or PATTERN
  method.KEY=, dataset.KEY=, engine.KEY=   any key that --cfg shows

examples:
  rcur run sampler=lev kappa=5
  rcur run -m sampler=uniform,lev,len,deim kappa=1,2,5,inf dataset=hopkins,yaleb
"""

# Subcommands that take only key=value settings: the summary and the settings of each.
_SIMPLE_COMMANDS = {
    "compare": (
        "put methods side by side, with paired tests, tuning and figures",
        "methods=mine,ssc,lsr:lam=1 datasets=hopkins,yaleb measures=error,median_error,nmi,time "
        "spread=trials over=lam,k by_group=false label=tab:main caption=TEXT affinities=PROBLEM "
        "history=SERIES problem=NAME log=false escape=true notes=true published=FILE quoted=FILE "
        "titles=mine=Ours percent=false digits=2 versus=METHOD "
        "reference=true results_dir=outputs out=DIR",
    ),
    "export": (
        "write problems without their true labels, for a method that runs elsewhere",
        "dataset=NAME out=problems, and any settings of the data, such as limit=6",
    ),
    "import": (
        "score the labels from a method that ran elsewhere",
        "name=METHOD labels=FOLDER results_dir=outputs, and the data's settings as for export",
    ),
    "tables": ("write records.csv and the tables from stored records", "results_dir=outputs"),
    "paper": (
        "write the tables and figures of the paper as one LaTeX document, from stored records",
        "results_dir=outputs data_dir=DIR",
    ),
    "report": ("write report.html and the figures", "results_dir=outputs data_dir=DIR"),
    "status": ("show what is done, failed and missing", "results_dir=outputs"),
    "remove": (
        "move the fits of a method or of one setting aside, from where they can be restored",
        "NAME or NAME:KEY=VALUE results_dir=outputs",
    ),
    "pack": (
        "write a zip with the results and their code, from which anyone can repeat them",
        "out=supplement.zip results_dir=outputs data=false (true adds your own data) "
        "include=FILE,FILE (more files that the code needs) anonymous=true",
    ),
    "verify": (
        "compare a fresh run with the bundled results, or one results folder with another",
        "results_dir=DIR (a finished run to check) reference=DIR (by default the bundled results) "
        "expect=any, fits or settings (what results_dir must have repeated) data_dir=DIR",
    ),
    "fetch": (
        "download data sets; by default the paper's",
        "NAME ... data_dir=DIR url=MIRROR sha256=HASH",
    ),
    "leaderboard": ("run and tune every method on 32 real data sets", "any settings of `rcur run`"),
    "describe": ("show the sizes and incoherence of data sets", "any settings of `rcur run`"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _parse_clusters(text: str) -> int | str:
    if text != "auto" and not (text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of at least 1, or auto")
    return text if text == "auto" else int(text)


def _add_cluster_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", help="a table, an array file, a sparse matrix, or images; see docs/own-data.md")
    add("settings", nargs="*", metavar="key=value", help="method settings, as for `rcur run`")
    add(
        "-k",
        "--clusters",
        type=_parse_clusters,
        required=True,
        metavar="K",
        help="the number of clusters, or auto",
    )
    add("--method", help=f"{_list_choices('method')} (default: auto, rcur_motion or multi_view)")
    add("--outliers", action="store_true", help="give the label -1 to tracks that follow no motion")
    add("--seed", type=int, default=0)
    add("--subspace-dim", "--dim", type=int, metavar="D", help="by default estimated")
    add(
        "--rank-range",
        type=int,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the lowest and highest rank, inclusive",
    )
    add("-o", "--out", metavar="FILE", help="by default standard output")
    add(
        "--truth",
        nargs="?",
        const="",
        help="score against a file, column or array of labels; "
        "with no value, against the file's own",
    )
    add("--truth-column", metavar="COLUMN", help="the column of true labels: a title or a number")
    add(
        "--plot",
        nargs="?",
        const="clusters.png",
        metavar="FILE",
        help="a picture of the result (default: %(const)s)",
    )
    add("--n-jobs", type=int, default=-1, metavar="N", help="threads (default: all cores)")
    add("--config-dir", metavar="DIR", help="a folder with your own method/NAME.yaml")
    add = parser.add_argument_group("reading the file").add_argument
    optional_flag: Any = argparse.BooleanOptionalAction
    add("--array", "--key", metavar="NAME", help="which array or sheet, if the file has several")
    add("--view", dest="views", action="append", metavar="FILE", help="another view of the points")
    add("--id", metavar="COLUMN", help="match the files' rows on this column; none: by their order")
    add("--graph", action="store_true", help="the file is an edge list or a similarity matrix")
    add(
        "--transpose",
        action=optional_flag,
        help="columns are points; for tracks, frames come first",
    )
    add(
        "--layout",
        choices=("rows", "cube", "tracks"),
        help="how to read an array of three axes, or a table",
    )
    add(
        "--missing", choices=("fill", "drop"), help="complete missing entries, or drop their points"
    )
    add("--header", action=optional_flag, help="whether the first row is a header")
    add("--label-column", metavar="COLUMN", help="a title, a number from 1, or none")
    add("--ignore", action="append", default=[], metavar="COLUMN", help="leave a column out")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--visible", metavar="NAME", help="the array or column that is true where a track is seen")
    add("--occluded", metavar="NAME", help="the array or column that is true for unseen tracks")
    add("--unseen", metavar="VALUE", help="the x and y that stand for unseen, or none")
    add("--track-column", metavar="COLUMN", help="the tracks' ids, in a table with a row per frame")
    add("--na-values", action="append", metavar="CODE", help="a missing-value code, such as -999")
    add("--unlabelled", metavar="LABEL", help="the true label of points that are not to be scored")
    add("--colour", "--color", action="store_true", help="keep the colours of a folder's images")
    add("--size", type=int, metavar="PIXELS", help="resize images to squares of this side")
    add(
        "--features",
        metavar="MODEL",
        help="use a pretrained network's image features: dinov2, a model name or a folder",
    )
    add("--encoding", help="the text encoding, such as cp1251, if the file declares none")


def _add_hydra_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("Hydra's tools, which run nothing").add_argument
    add(
        "-c",
        "--cfg",
        nargs="?",
        const=True,
        choices=["job", "hydra", "all"],
        help="print the config; with no value, that of every job, resolved",
    )
    add("--resolve", action="store_true", help="with --cfg, resolve the interpolations")
    add("-p", "--package", help="with --cfg, print only this part, such as method")
    add(
        "-i",
        "--info",
        nargs="?",
        const="all",
        choices=["all", "config", "defaults", "defaults-tree", "plugins", "searchpath"],
        help="print how Hydra composes the config",
    )
    add("--hydra-help", action="store_true", help="print Hydra's own help")
    add(
        "-sc",
        "--shell-completion",
        action="store_true",
        help='complete settings with Tab, after: eval "$(rcur run -sc install=bash)"',
    )


def _build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="rcur", description="Subspace clustering with CUR decompositions.")
    parser.add_argument("--version", action="version", version=f"rcur {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, **more: Any) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, **more)

    raw = argparse.RawDescriptionHelpFormatter
    run = command("run", "run methods on data sets", epilog=_RUN_SETTINGS, formatter_class=raw)
    run.add_argument("settings", nargs="*", metavar="key=value")
    run.add_argument("-m", "--multirun", action="store_true", help="sweep comma-separated values")
    run.add_argument("-cd", "--config-dir", metavar="DIR", help="a folder of your own configs")
    _add_hydra_arguments(run)
    _add_cluster_arguments(command("cluster", "cluster the points of a file"))
    for name, (summary, settings) in _SIMPLE_COMMANDS.items():
        simple = command(name, summary)
        simple.add_argument("settings", nargs="*", metavar="key=value", help=settings)
        if name in ("export", "import"):
            simple.add_argument(
                "-m", "--multirun", action="store_true", help="sweep, with a subfolder per value"
            )
        if name in ("fetch", "leaderboard", "export", "import"):
            simple.add_argument(
                "-cd", "--config-dir", metavar="DIR", help="a folder of your own configs"
            )
    return parser


def _choose_module(args: argparse.Namespace) -> str:
    tools = ("cfg", "resolve", "package", "info", "hydra_help", "shell_completion")
    if args.command == "run" and any(getattr(args, tool) for tool in tools):
        return "hydra_tools"
    return "import_labels" if args.command == "import" else str(args.command)


def _import_command(module: str, is_process: bool) -> ModuleType:
    """Import a subcommand. Running the garbage collector less often saves a fifth of the time."""
    if is_process:
        gc.set_threshold(_GC_THRESHOLD)
        atexit.register(gc.freeze)  # skip the search for reference cycles at exit
    return import_module(f"rcur.experiments.commands.{module}")


def _on_termination(main_pid: int, *_: Any) -> None:
    """Handle SIGTERM like Ctrl-C. A forked child inherits this handler, and exits at once."""
    if os.getpid() != main_pid:
        os._exit(128 + signal.SIGTERM)
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Exits with 1 if work failed, 2 on bad input, and 130 if interrupted."""
    parser = _build_parser()
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] in (["-sc"], ["--shell-completion"]):  # Hydra's shell function omits "run"
        words.insert(0, "run")
    args, rest = parser.parse_known_args(words)  # settings may appear on both sides of a flag
    if unknown := [word for word in rest if word.startswith("-")]:
        parser.error(f"unknown option {unknown[0]}")
    args.settings += rest
    args.command_line = ["rcur", *words]
    install_ascii_fallback()
    log = logging.getLogger("rcur")
    before = log.handlers, log.propagate
    log.handlers, log.propagate = [logging.StreamHandler(sys.stderr)], False
    log.setLevel(logging.INFO)
    if argv is None and args.command in ("run", "verify", "leaderboard"):
        os.environ.update(_SINGLE_THREAD_ENV)
    previous = signal.signal(signal.SIGTERM, partial(_on_termination, os.getpid()))
    try:
        return int(_import_command(_choose_module(args), is_process=argv is None).main(args))
    except KeyboardInterrupt:
        kept = ""
        if args.command == "run":
            kept = " Finished work is stored; the same command resumes."
        print(f"\nrcur: interrupted.{kept}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # as in `rcur ... | head`; the final flush must not fail again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("RCUR_DEBUG"):
            raise
        message = " ".join(str(error).split()) or type(error).__name__
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            message += ". Stored records are safe; make room on the disk and run again."
        print(f"rcur: error: {message}", file=sys.stderr)
        return 2
    finally:
        signal.signal(signal.SIGTERM, previous)
        log.handlers, log.propagate = before
