"""Builds the MATLAB call to a user's function, from its signature or from ``call=``."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .signatures import is_n_clusters_name

_SIGNATURE = re.compile(r"^\s*function\b(?:([^=(\n]*)=)?[^(\n]*(?:\(([^)]*)\))?", re.MULTILINE)
_ASSIGNMENT = re.compile(r"\s*(\[[\w\s,~]*\]|\w+)\s*=(?!=)(.*)", re.DOTALL)
_STRING = re.compile(r"""(?<![\w)\]}.'])'[^']*'|"[^"]*\"""")  # ' is also the transpose
_BRACKETED = re.compile(r"\([^()]*\)|\{[^{}]*\}")
# Matches the variables that a statement assigns to, whether as a whole or in part.
_TARGET = re.compile(r"\s*(?:(?:else|try)\s+)?(?:\[([^]]*)\]|(\w+)[\w.\s]*)\s*[-+*/^|&]?=(?!=)")
_RESULT_NAMES = ("labels", "matrix", "embedding", "history")  # as in a Python method's dict
_HAS_DEFAULTS = re.compile(r"\b(nargin|exist|isvarname)\b")


class Call:
    """A MATLAB call: its output variables, and the expression that computes them.

    In the expression, ``X`` is the points, ``k`` is the number of clusters, and each parameter is a
    variable of the same name. ``clusters`` is the variable that receives the number of clusters, or
    None. ``named`` lists the results that are recognised by name, and ``unnamed`` is the result, if
    any, that is recognised by its shape.
    """

    def __init__(self, file: Path, line: str | None, keys: list[str]) -> None:
        self.clusters: str | None = None
        self.outputs: list[str] = []
        self.warning = self.unnamed = ""
        self._is_generated = line is None
        if line is None:
            self._build_from_signature(file, keys)
            self._choose_answers([self.outputs])
            return
        parts = _ASSIGNMENT.fullmatch(line)
        self.outputs = _split_names(parts[1]) if parts else ["answer"]
        self.expression = (parts[2] if parts else line).strip().rstrip(";")
        used = set(re.findall(r"(?<![\w.])[A-Za-z]\w*", _STRING.sub("", self.expression)))
        later = _find_assignments(line)[1:]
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
        self.named = [name for name in _RESULT_NAMES if any(name in names for names in assignments)]
        first = next((name for name in self.outputs if name not in ("~", "history")), "")
        # The first output is a result too, unless a later statement computes a named result.
        is_intermediate = any(
            name in _RESULT_NAMES[:3] for names in assignments[1:] for name in names
        )
        self.unnamed = "" if first in _RESULT_NAMES or is_intermediate else first

    def _build_from_signature(self, file: Path, keys: list[str]) -> None:
        """Set the outputs and the expression from the function's signature and the given keys."""
        # Strip line continuations, comments, and a UTF-8 byte order mark.
        code = re.sub(r"\.\.\..*\n|[%#].*", " ", file.read_text("latin-1").removeprefix("ï»¿"))
        signature = _SIGNATURE.search(code)
        if signature is None:
            raise ValueError(
                f"{file.name} is a script; begin it with function C = {file.stem}(X, k)"
            )
        outputs = _split_names(signature[1] or "")
        inputs = _split_names(re.sub("=[^,]*", "", signature[2] or ""))  # without default values
        self.outputs = [name if name in _RESULT_NAMES else "~" for name in outputs] or ["~"]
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
            names = self._match_by_position(
                names, keys, f"{takes}, and has no argument {unknown[0]}"
            )
        given = {*keys, self.clusters, "~"}
        names = [name for name in names if name != "varargin"]
        # MATLAB arguments are positional, so only trailing arguments can be omitted.
        while names and names[-1] not in given and _may_be_left_out(names[-1], code):
            names.pop()
        if lacking := [name for name in names if name not in given]:
            raise ValueError(
                f"{takes}; give {lacking[0]} a value by its name. Or write the "
                "whole call, with k for the number of clusters, as in "
                f'call="C = {file.stem}(X, k, ...)"'
            )
        self.expression = f"{file.stem}({', '.join(['X', *names]).replace('~', '[]')})"

    def _match_by_position(self, names: list[str], keys: list[str], cause: str) -> list[str]:
        """Match parameters to arguments by position, when their names do not match.

        Raises ValueError unless the number of clusters comes first, and the parameters fill all the
        other arguments.
        """
        rest = names[1:]
        fills_all = len(keys) == len(rest) or ("varargin" in rest and len(keys) >= len(rest))
        is_in_place = all(rest[n : n + 1] == [key] for n, key in enumerate(keys) if key in names)
        if not (names and names[0] == self.clusters and fills_all and is_in_place):
            raise ValueError(f"{cause}; give its arguments by those names, or write call=")
        self.warning = f"{cause}, so the parameters go in the order in which they were given."
        return [names[0], *keys]

    def shown(self, parameters: dict[str, Any]) -> str:
        """Format the call for display, with the parameters' values."""
        values = {key: f"{key}={literal(value):.60}" for key, value in parameters.items()}
        if self.clusters:
            values[self.clusters] = f"{self.clusters}=<n_clusters>"
        if self._is_generated:
            return re.sub(r"(?<=, )\w+", lambda name: values.get(name[0], name[0]), self.expression)
        line = f"[{', '.join(self.outputs)}] = {self.expression}"
        return f"{line} with {', '.join(values.values())}" if values else line

    def program(self, parameters: dict[str, Any]) -> tuple[str, str]:
        """Return two pieces of MATLAB code: one sets the parameters, and one makes the call."""
        values = "".join(f"{key} = {literal(value)};" for key, value in parameters.items())
        if self.clusters:
            values = f"{self.clusters} = k;{values}"
        call = f"[{', '.join(self.outputs)}] = {self.expression};\n"
        call += "".join(f"rcur_parts.{name} = {name};" for name in self.named)
        return values, call + (f"rcur_parts.unnamed = {self.unnamed};" if self.unnamed else "")


def literal(value: Any) -> str:
    """Format a value as a MATLAB literal. Numbers become doubles, and None becomes ``[]``."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return "[]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | complex):
        return repr(value)
    if isinstance(value, str | Path):
        return "'" + str(value).replace("'", "''") + "'"
    if isinstance(value, dict):
        # Without the braces, a cell value would make struct() build an array of structs.
        fields = (f"{literal(key)}, {{{literal(item)}}}" for key, item in value.items())
        return f"struct({', '.join(fields)})"
    if isinstance(value, list | tuple) and not all(isinstance(v, int | float) for v in value):
        return f"{{{', '.join(map(literal, value))}}}"
    array = np.atleast_2d(value.toarray() if hasattr(value, "toarray") else value)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"a {type(value).__name__} cannot be passed to MATLAB code")
    row = f"[{', '.join(map(literal, array.ravel('F').tolist()))}]"
    return row if array.shape[:-1] == (1,) else f"reshape({row}, {list(array.shape)})"


def _find_assignments(line: str) -> list[list[str]]:
    """Return the variables that each statement of some MATLAB code assigns."""
    code = re.sub(r"\.\.\..*\n|[%#].*", " ", _STRING.sub("0", line))
    while _BRACKETED.search(code):  # remove indices and arguments, from the innermost outwards
        code = _BRACKETED.sub(" ", code)
    statements = re.findall(r"(?:\[[^]]*\]|[^;,\n])+", code)
    statements = [
        statement
        for statement in statements
        if statement.strip() not in ("", "end", "endif", "endfor")
    ]
    targets = map(_TARGET.match, statements)
    return [_split_names(target[1] or target[2]) if target else [] for target in targets]


def _split_names(text: str) -> list[str]:
    return re.findall(r"[\w~]+", text)


def _may_be_left_out(name: str, code: str) -> bool:
    """Return whether the function gives an argument a default, or never uses it."""
    uses = re.findall(rf"\b{name}\b\s*(=?)", code)
    return bool(_HAS_DEFAULTS.search(code)) or len(uses) == 1 or uses[0] == "="
