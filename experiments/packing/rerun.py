"""Repeat the packed results, and compare the new fits with the packed ones.

This runs the author's code, which is in code/. It works on a copy in a new folder, so no packed fit
is reused. It exits with 0 if the results agree, and with 1 if they do not, if some are missing, or
if a file differs from its checksum.
"""

import argparse
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple


class Command(NamedTuple):
    """One of the author's commands. Paths are relative to the folder that holds code/."""

    directory: str
    arguments: list[str]  # for Python
    python_path: list[str]
    redirect: bool  # whether to tell a script where its results must go


# BEGIN: written by `rcur pack`
RCUR_VERSION = ""
COMMANDS: list[Command] = []
FRESH_RESULTS = ""  # where the commands write
DATA_LINKS: list[str] = []  # where a script looks for the benchmarks
FITS, SECONDS = 0, 0.0
CONFIGURATIONS, SECONDS_FOR_ONE_FIT_EACH = 0, 0.0
# END

HERE = Path(__file__).resolve().parent


def main() -> int:
    """Check the files, repeat the commands, and compare the results."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--sample",
        type=int,
        nargs="?",
        const=5,
        metavar="N",
        help="repeat only N fits of each configuration (5 if N is left out)",
    )
    parser.add_argument("--dry-run", action="store_true", help="show the commands and the time")
    args = parser.parse_args()
    if args.sample is not None and args.sample < 1:
        parser.error("--sample must be at least 1")
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    if not COMMANDS:
        print("This pack has no command that can be repeated; README.md says why.")
        return 1
    print_plan(args.sample)
    mismatches = changed_files()
    for mismatch in mismatches:
        print(mismatch)
    if args.dry_run:
        return int(bool(mismatches))
    if not check_installation():
        return 1

    work = Path(tempfile.mkdtemp(prefix="rerun-", dir=HERE))
    data = Path(os.environ.get("RCUR_DATA") or HERE / "data").resolve()
    copy_code(work, data)
    for command in COMMANDS:
        run(command, work, data, args.sample)
    agree = verify(work / FRESH_RESULTS, args.sample)
    if mismatches:
        print("\nFAILED: these are not the files that were packed.", *mismatches, sep="\n")
    elif agree:
        print(f"\nThe results agree. The new tables are in {work / FRESH_RESULTS / 'tables'}")
    else:
        print("\nFAILED: the new results do not confirm the packed ones.")
    return 0 if agree and not mismatches else 1


def print_plan(sample: int | None) -> None:
    """Print the commands, and how long their fits took the author."""
    print("This runs the author's code, with these commands:")
    for command in COMMANDS:
        print(f"  in {command.directory}: python {shlex.join(command.arguments)}")
    fits, seconds = FITS, SECONDS
    if sample:
        fits = min(FITS, sample * CONFIGURATIONS)
        seconds = min(SECONDS, sample * SECONDS_FOR_ONE_FIT_EACH)
    print(
        f"The {fits:,} fits will take about {duration(seconds)} on one core like the author's, "
        "and less on several. Starting and compiling add up to a few minutes."
    )
    if not sample:
        print("`python rerun.py --sample 5` repeats only five fits of each configuration.")


def duration(seconds: float) -> str:
    """Format a duration in seconds, minutes or hours."""
    if seconds >= 5400:
        return f"{seconds / 3600:.1f} hours"
    if seconds >= 90:
        return f"{seconds / 60:.0f} minutes"
    return f"{max(seconds, 1):.0f} s"


def changed_files() -> list[str]:
    """Return a sentence for each file of the code or the data that differs from its checksum."""
    mismatches = []
    for name in ("code.sha256", "data.sha256"):
        for line in (HERE / "checksums" / name).read_text("utf-8").splitlines():
            expected, place = line.split("  ", 1)
            if not (HERE / place).is_file():
                mismatches.append(f"{place} is missing. README.md lists what the pack leaves out.")
                continue
            with (HERE / place).open("rb") as file:
                if hashlib.file_digest(file, "sha256").hexdigest() != expected:
                    mismatches.append(f"{place} has changed since it was packed.")
    return mismatches


def check_installation() -> bool:
    """Return whether RCUR is installed, and print each package whose version differs."""
    wanted = {"rcur": RCUR_VERSION}
    for line in (HERE / "requirements.txt").read_text("utf-8").splitlines():
        if not line.startswith("#"):
            name, _, version = line.partition("==")
            wanted[name] = version
    for name, version in wanted.items():
        try:
            installed = metadata.version(name)
        except metadata.PackageNotFoundError:
            print(f"{name} is not installed; README.md says how to install it.")
            if name == "rcur":
                return False
        else:
            if installed != version:
                print(f"Note: the author had {name} {version}, and this is {installed}.")
    return True


def copy_code(work: Path, data: Path) -> None:
    """Copy the author's files, and link the benchmarks to where the scripts expect them."""
    if (HERE / "code").is_dir():
        shutil.copytree(HERE / "code", work / "code", ignore=shutil.ignore_patterns("__pycache__"))
    if (work / FRESH_RESULTS / "records").is_dir():  # someone has run the code by hand
        shutil.rmtree(work / FRESH_RESULTS / "records")
    for place in DATA_LINKS:
        (work / place).parent.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            (work / place).symlink_to(data, target_is_directory=True)


def run(command: Command, work: Path, data: Path, sample: int | None) -> None:
    """Run one command. If it fails, the comparison will find its fits missing."""
    inherited = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    folders = [*(str(work / one) for one in command.python_path), *map(os.path.abspath, inherited)]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(folders),
        "RCUR_DATA": str(data),
        "RCUR_SAMPLE": str(sample or ""),
        "RCUR_RESULTS_DIR": str(work / FRESH_RESULTS) if command.redirect else "",
    }
    directory = work / command.directory
    directory.mkdir(parents=True, exist_ok=True)
    print(f"\n$ python {shlex.join(command.arguments)}")
    done = subprocess.run([sys.executable, *command.arguments], cwd=directory, env=environment)
    if done.returncode:
        print(f"That command ended with the exit code {done.returncode}.")


def verify(fresh: Path, sample: int | None) -> bool:
    """Return whether `rcur verify` finds every expected fit, and finds that they agree."""
    settings = [
        f"results_dir={fresh.relative_to(HERE)}",
        "reference=results",
        "expect=settings" if sample else "expect=fits",
    ]
    print(f"\n$ rcur verify {shlex.join(settings)}")
    command = [sys.executable, "-P", "-m", "rcur", "verify", *settings]
    return subprocess.run(command, cwd=HERE).returncode == 0


if __name__ == "__main__":
    sys.exit(main())
