"""The Makefile's first installation, with a stand-in for Python that installs nothing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT, needs_posix

pytestmark = [needs_posix, pytest.mark.skipif(not shutil.which("make"), reason="needs make")]

FAKE_PYTHON = """\
#!/bin/sh
case "$1 $2" in
"-m venv") mkdir -p "$3/bin" && cp "$0" "$3/bin/python" && touch "$3/pyvenv.cfg" ;;
"-m pip") [ "$3" = --version ] || exit {pip_status} ;;
"-m "*) ;;
*) exec "{real}" -S -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
esac
"""


def make(minor, pip_status=0):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, name)
    python = Path(f"python3.{minor}").absolute()
    python.write_text(FAKE_PYTHON.format(real=sys.executable, minor=minor, pip_status=pip_status))
    python.chmod(0o755)
    command = ["make", "install", f"PYTHON={python}"]
    environment = {
        "PATH": os.environ["PATH"]
    }  # without the variables of a make that runs the tests
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.parametrize("minor", [10, 15])
def test_an_unsupported_python_is_named_before_anything_is_made(minor):
    done = make(minor)
    assert done.returncode != 0
    assert done.stderr.startswith("RCUR needs Python 3.11 to 3.1")
    assert not Path(".venv").exists()


def test_an_unfinished_environment_is_made_again_with_the_python_that_is_named():
    assert make(12, pip_status=1).returncode != 0
    assert make(13).returncode == 0
    assert "(3, 13, 0)" in Path(".venv/bin/python").read_text()


def test_a_finished_environment_is_kept_when_the_requirements_change():
    make(12)
    os.utime(".venv/.installed", (0, 0))
    assert make(15).returncode == 0
    assert "(3, 12, 0)" in Path(".venv/bin/python").read_text()


@pytest.mark.parametrize("was_made_by_make", [True, False])
def test_only_our_own_unusable_environment_is_deleted(was_made_by_make):
    make(15)
    subprocess.run(["./python3.15", "-m", "venv", ".venv"], check=True)
    if was_made_by_make:  # as release 0.6.0 left it
        Path(".venv/pip.log").touch()
    assert (make(13).returncode == 0) == was_made_by_make
    assert ("(3, 13, 0)" in Path(".venv/bin/python").read_text()) == was_made_by_make
