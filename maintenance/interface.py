"""Print the public interface of the rcur that Python finds, for tests/data/released.

python maintenance/interface.py tests/data/released > NEW.txt  # without what is listed there
"""

import contextlib
import inspect
import io
import re
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from rcur.experiments.cli import main
from rcur.experiments.config.composer import Composer

MODULES = "rcur", "rcur.baselines", "rcur.datasets", "rcur.experiments"


def interface(root: Path) -> list[str]:
    """Return a line for each public name, signature, flag, config key and target of make."""
    lines, composer = [], Composer()
    for module in map(import_module, MODULES):
        for name in getattr(module, "__all__", []):
            lines += _calls(f"{module.__name__}.{name}", getattr(module, name))
    for command in re.findall(r"(?m)^    ([a-z]+)\b", _printed("--help")):
        text = _printed(command, "--help")
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", text.partition("\noptions:")[2])
        lines += [f"flag {command} {flag}" for flag in flags]
    for file in (root / "conf").glob("*/*.yaml"):
        choice = f"{file.parent.name}={file.stem}"
        config = composer.compose([choice])
        lines += [f"choice {choice}", *(f"key - {key}" for key in config)]
        if isinstance(group := config.get(file.parent.name), dict):
            lines += [f"key {choice} {key}" for key in group]
    rules = re.findall(r"(?m)^([a-z][a-z -]*):(?!=)", (root / "Makefile").read_text("utf-8"))
    return sorted({*lines, *(f"target {name}" for name in " ".join(rules).split())})


def _calls(name: str, thing: Any) -> list[str]:
    """Return a name's signature, where = marks a default, and those of a class's own methods."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return [f"name {name}"]
    words = []
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            words.append(parameter.name + "=" * (parameter.default is not parameter.empty))
    lines = [" ".join(["call", name, *words])]
    for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
        is_ours = inspect.isfunction(value) and value.__module__.startswith("rcur")
        if is_ours and not member.startswith("_"):
            lines += _calls(f"{name}.{member}", value)
    return lines


def _printed(*words: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main(list(words))
    return text.getvalue()


if __name__ == "__main__":
    known = {line for file in Path(sys.argv[1]).iterdir() for line in file.read_text().splitlines()}
    print(*(line for line in interface(Path.cwd()) if line not in known), sep="\n")
