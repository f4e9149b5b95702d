"""The line of MATLAB that calls a user's function: from its arguments' names, or from ``call=``."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .signatures import is_n_clusters_name

_SIGNATURE = re.compile(r"^\s*function\b(?:([^=(\n]*)=)?[^(\n]*(?:\(([^)]*)\))?", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\s*(\[[\w\s,~]*\]|\w+)\s*=(?!=)(.*)", re.DOTALL)
_TEXT = re.compile(r"""(?<![\w)\]}.'])'[^']*'|"[^"]*\"""")  # a quote may also transpose
_BRACKETED = re.compile(r"\([^()]*\)|\{[^{}]*\}")
# What a statement assigns to, whether to the whole variable or to a part.
_TARGET = re.compile(r"\s*(?:(?:else|try)\s+)?(?:\[([^]]*)\]|(\w+)[\w.\s]*)\s*[-+*/^|&]?=(?!=)")
_BY_NAME = ("labels", "matrix", "embedding", "history")  # as in the dict of a Python method
_HAS_DEFAULTS = re.compile(r"\b(nargin|exist|isvarname)\b")


class Call:
    """A call's outputs, and the expression that gives them.

    In the expression, ``X`` is the points, ``k`` the number of clusters, and each parameter goes
    by its name. ``clusters`` is the name under which it gets that number, if it does.
    ``named`` has the variables that go by name, and ``unnamed`` one that goes by its shape.
    """

    def __init__(self, file: Path, line: str | None, keys: list[str]) -> None:
        self.clusters: str | None = None
        self.outputs: list[str] = []
        self.warning = self.unnamed = ""
        self._labelled = line is None
        if line is None:
            self._from_signature(file, keys)
            self._choose_answers([self.outputs])
            return
        parts = _ASSIGNMENT.fullmatch(line)
        self.outputs = _names(parts[1]) if parts else ["answer"]
        self.expression = (parts[2] if parts else line).strip().rstrip(";")
        used = set(re.findall(r"(?<![\w.])[A-Za-z]\w*", _TEXT.sub("", self.expression)))
        later = _assignments(line)[1:]
        self._choose_answers([self.outputs, *later])
        steps = [names for names in later if names != ["history"]]
        if steps and {*self.named, self.unnamed}.isdisjoint(steps[-1]):
            raise ValueError(
                f"the last statement of call={line!r} would be ignored; call its result labels, "
                "matrix or embedding"
            )
        if unused := [key for key in keys if key not in used]:
            raise ValueError(f"call={line!r} does not use the parameter {unused[0]}")
        if "X" not in used or not (self.unnamed or set(self.named) - {"history"}):
            raise ValueError(
                f"call={line!r} must use the points X, and keep an output that is not ~"
            )
        self.clusters = "k" if "k" in used and "k" not in keys else None

    def _choose_answers(self, assignments: list[list[str]]) -> None:
        """Set ``named`` and ``unnamed`` from the variables that each statement assigns."""
        self.named = [name for name in _BY_NAME if any(name in names for names in assignments)]
        first = next((name for name in self.outputs if name not in ("~", "history")), "")
        # Beside a named output, the first is still an answer, unless it is only a step to that.
        is_step = any(name in _BY_NAME[:3] for names in assignments[1:] for name in names)
        self.unnamed = "" if first in _BY_NAME or is_step else first

    def _from_signature(self, file: Path, keys: list[str]) -> None:
        code = re.sub(r"\.\.\..*\n|[%#].*", " ", file.read_text("latin-1").removeprefix("ï»¿"))
        signature = _SIGNATURE.search(code)
        if signature is None:
            raise ValueError(
                f"{file.name} is a script; begin it with function C = {file.stem}(X, k)"
            )
        outputs, inputs = (
            _names(signature[1] or ""),
            _names(re.sub("=[^,]*", "", signature[2] or "")),
        )
        self.outputs = [name if name in _BY_NAME else "~" for name in outputs] or ["~"]
        if self.outputs[0] in ("~", "history"):
            self.outputs[0] = "answer"
        while self.outputs[-1] == "~":
            self.outputs.pop()
        names = ["k", "varargin"] if inputs == ["varargin"] else inputs[1:]
        free = [name for name in names if name not in keys]
        named = list(filter(is_n_clusters_name, names))
        short = [name for name in free if is_n_clusters_name(name, short=True)]
        if candidates := [name for name in named or short if name in free]:
            self.clusters = candidates[0] if len(candidates) == 1 else None
        takes = f"{file.name} takes ({', '.join(inputs)})"
        if unknown := [key for key in keys if key not in names]:
            names = self._in_the_given_order(
                names, keys, f"{takes}, and has no argument {unknown[0]}"
            )
        given = {*keys, self.clusters, "~"}
        names = [name for name in names if name != "varargin"]
        while names and names[-1] not in given and _may_be_left_out(names[-1], code):
            names.pop()
        if lacking := [name for name in names if name not in given]:
            raise ValueError(
                f"{takes}; give {lacking[0]} a value by its name. Or write the "
                "whole call, with k for the number of clusters, as in "
                f'call="C = {file.stem}(X, k, ...)"'
            )
        self.expression = f"{file.stem}({', '.join(['X', *names]).replace('~', '[]')})"

    def _in_the_given_order(self, names: list[str], keys: list[str], cause: str) -> list[str]:
        """Let parameters under other names stand in order, where that fills every argument."""
        rest = names[1:]
        is_whole = len(keys) == len(rest) or ("varargin" in rest and len(keys) >= len(rest))
        is_in_place = all(rest[n : n + 1] == [key] for n, key in enumerate(keys) if key in names)
        if not (names and names[0] == self.clusters and is_whole and is_in_place):
            raise ValueError(f"{cause}; give its arguments by those names, or write call=")
        self.warning = f"{cause}, so the parameters go in the order in which they were given."
        return [names[0], *keys]

    def shown(self, parameters: dict[str, Any]) -> str:
        """Return the call with its parameters' values, for a reader."""
        values = {key: f"{key}={literal(value):.60}" for key, value in parameters.items()}
        if self.clusters:
            values[self.clusters] = f"{self.clusters}=<n_clusters>"
        if self._labelled:
            return re.sub(r"(?<=, )\w+", lambda name: values.get(name[0], name[0]), self.expression)
        line = f"[{', '.join(self.outputs)}] = {self.expression}"
        return f"{line} with {', '.join(values.values())}" if values else line

    def program(self, parameters: dict[str, Any]) -> tuple[str, str]:
        """Return the statements that set the parameters, and those that make the call."""
        values = "".join(f"{key} = {literal(value)};" for key, value in parameters.items())
        if self.clusters:
            values = f"{self.clusters} = k;{values}"
        call = f"[{', '.join(self.outputs)}] = {self.expression};\n"
        call += "".join(f"rcur_parts.{name} = {name};" for name in self.named)
        return values, call + (f"rcur_parts.unnamed = {self.unnamed};" if self.unnamed else "")


def literal(value: Any) -> str:
    """Return a value as MATLAB code. Numbers become doubles, and None becomes ``[]``."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool):
        return "[]" if value is None else str(value).lower()
    if isinstance(value, int | float | complex):
        return repr(value)
    if isinstance(value, str | Path):
        return "'" + str(value).replace("'", "''") + "'"
    if isinstance(value, dict):
        return f"struct({', '.join(f'{literal(k)}, {{{literal(v)}}}' for k, v in value.items())})"
    if isinstance(value, list | tuple) and not all(isinstance(v, int | float) for v in value):
        return f"{{{', '.join(map(literal, value))}}}"
    array = np.atleast_2d(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"a {type(value).__name__} cannot be handed to MATLAB code")
    row = f"[{', '.join(map(literal, array.ravel('F').tolist()))}]"
    return row if array.shape[:-1] == (1,) else f"reshape({row}, {list(array.shape)})"


def _assignments(line: str) -> list[list[str]]:
    """Return the variables that each statement of some MATLAB code assigns."""
    code = re.sub(r"\.\.\..*\n|[%#].*", " ", _TEXT.sub("0", line))
    while _BRACKETED.search(code):
        code = _BRACKETED.sub(" ", code)
    statements = re.findall(r"(?:\[[^]]*\]|[^;,\n])+", code)
    statements = [one for one in statements if one.strip() not in ("", "end", "endif", "endfor")]
    targets = map(_TARGET.match, statements)
    return [_names(target[1] or target[2]) if target else [] for target in targets]


def _names(text: str) -> list[str]:
    return re.findall(r"[\w~]+", text)


def _may_be_left_out(name: str, code: str) -> bool:
    """Return whether the function gives an argument a default, or never uses it."""
    uses = re.findall(rf"\b{name}\b\s*(=?)", code)
    return bool(_HAS_DEFAULTS.search(code)) or len(uses) == 1 or uses[0] == "="
