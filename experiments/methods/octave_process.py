"""Manages this process's single Octave subprocess, which serves one call at a time."""

import atexit
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from .matlab_call import literal

_READY = b"rcur: ready"
_DRAWING = (
    "figure plot plot3 subplot scatter scatter3 semilogx semilogy loglog imagesc imshow image spy "
    "bar stem surf mesh contour title xlabel ylabel zlabel xlim ylim legend text axis axes grid "
    "hold box colorbar colormap gca gcf clf cla close drawnow saveas print waitbar shg"
)
_PROMPTS = "keyboard input kbhit menu yes_or_no waitforbuttonpress ginput uiwait"
_NO_INPUT_ERROR = 'error("the code waits for a key press, but the run is not interactive");'
# The body of each function that shadows Octave's own: plots do nothing, and prompts raise.
_STUBS = {
    **dict.fromkeys(_DRAWING.split(), "varargout = cell(1, nargout);"),
    **dict.fromkeys(_PROMPTS.split(), _NO_INPUT_ERROR),
    "pause": f"if ~nargin || isequal(varargin{{1}}, Inf), {_NO_INPUT_ERROR} end\n"
    "[varargout{1:nargout}] = builtin('pause', varargin{:});",
}
_running: list["subprocess.Popen[bytes]"] = []


def executable() -> str:
    """Return the path of the Octave executable. Raise ValueError if there is none."""
    for name in (os.environ.get("OCTAVE_EXECUTABLE"), "octave-cli", "octave"):
        if name and (found := shutil.which(name)):
            return found
    raise ValueError("MATLAB code needs GNU Octave on the PATH, or in OCTAVE_EXECUTABLE")


def send_request(**request: Any) -> dict[str, Any]:
    """Send variables to ``rcur_serve.m``, and return the variables of its reply."""
    process = start()
    assert process.stdin
    # Send strings as bytes, since SciPy and Octave disagree on the length of non-ASCII strings.
    texts = {k: np.frombuffer(os.fsencode(v), "u1") for k, v in request.items() if type(v) is str}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "message.mat")
        scipy.io.savemat(file, request | texts)
        try:
            process.stdin.write(os.fsencode(file) + b"\n")
            process.stdin.flush()
            is_done = _wait_until_ready(process)
        except BaseException:  # after Ctrl-C, the next call would read this call's reply
            process.kill()
            process.wait()
            raise
        if not is_done:
            raise RuntimeError(f"Octave ended during the call, with the code {process.wait()}")
        return dict(scipy.io.loadmat(file))


def decode_text(array: np.ndarray) -> str:
    """Decode a string that Octave has sent as an array of bytes."""
    return array.astype("u1").tobytes().decode(errors="replace")


def start() -> "subprocess.Popen[bytes]":
    """Return the Octave subprocess, starting it first if it is not running."""
    if _running and _running[0].poll() is None:
        return _running[0]
    folder = tempfile.mkdtemp(prefix="rcur-octave-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, body in _STUBS.items():
        Path(folder, f"{name}.m").write_text(
            f"function varargout = {name}(varargin)\n{body}\nend\n"
        )
    shutil.copy(Path(__file__).with_name("rcur_serve.m"), folder)
    process = subprocess.Popen(
        [
            executable(),
            "--quiet",
            "--no-window-system",
            "--no-history",
            "--eval",
            f"addpath({literal(folder)}); rcur_serve",
        ],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
    )
    if not _wait_until_ready(process):
        raise OSError(f"Octave did not start; it ended with the code {process.wait()}")
    _running[:] = [process]
    return process


def _wait_until_ready(process: "subprocess.Popen[bytes]") -> bool:
    """Discard Octave's output up to the ready marker. Return False if Octave exits first."""
    assert process.stdout
    # Lines may end in CR LF, and the solver's last output may precede the marker on its line.
    return any(line.rstrip().endswith(_READY) for line in process.stdout)
