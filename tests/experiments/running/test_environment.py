"""What a record says about the machine that made it."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import SMALL, own
from rcur.experiments import Octave, run
from rcur.experiments.running.environment import arithmetic_differences, environment


@pytest.mark.slow
@pytest.mark.skipif("Haswell" not in environment(), reason="needs OpenBLAS with AVX2")
def test_another_kernel_and_other_instructions_are_recorded():
    program = "from rcur.experiments.running.environment import *; print(environment())"
    older = {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": "X86_V3 AVX2"}
    other = subprocess.check_output([sys.executable, "-c", program], env=os.environ | older)
    assert arithmetic_differences(environment(), other.decode()) == ["simd", "blas"]


def test_the_environment_has_no_path_and_no_host_name():
    values = json.loads(environment())
    assert os.sep not in values["blas"]
    assert platform.node() not in values.values()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="needs GNU Octave")
def test_a_matlab_fit_records_octave_and_its_blas(no_bundled_results, no_tables):
    Path("gram.m").write_text("function C = gram(X), C = X' * X; end")
    recorded = json.loads(own(run({"gram": Octave("gram.m")}, **SMALL))["environment"].iloc[0])
    asked = ["octave-cli", "--eval", "disp(version()); disp(version('-blas'))"]
    version, blas = subprocess.check_output(asked, text=True).splitlines()
    assert recorded["octave"] == version
    assert recorded["octave_blas"].startswith(blas)
