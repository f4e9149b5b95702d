"""Hashes of code and of files. Python is hashed as it is compiled, in memory or on the disk alike.

So comments, docstrings and layout do not count, and nothing has to be run.
"""

import ast
import dis
import glob
import hashlib
import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

ABSENT = "absent"
_LARGE = 2**22  # bytes; a larger file is read again only if it has been touched


def short_hash(content: Any) -> str:
    """Return twelve hexadecimal digits of the SHA-256 of bytes, or of a value's text."""
    return hashlib.sha256(
        content if type(content) is bytes else ascii(content).encode()
    ).hexdigest()[:12]


@lru_cache(maxsize=4096)
def instructions(code: CodeType) -> list[tuple[str, Any]]:
    """Return each instruction with its argument, less those that store a docstring or a line."""
    found: list[tuple[str, Any]] = []
    for step in dis.get_instructions(code):
        if step.opname == "STORE_NAME" and step.argval in ("__doc__", "__firstlineno__"):
            found.pop()
        elif step.opname == "KW_NAMES":  # Python 3.11 does not look up these names
            found.append((step.opname, code.co_consts[step.arg or 0]))
        elif step.opname != "EXTENDED_ARG":
            found.append((step.opname, step.arg if step.opcode in dis.hasjrel else step.argval))
    return found


def walk_code(code: CodeType) -> Iterator[CodeType]:
    """Yield compiled code, and that of every function and class within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from walk_code(constant)


@lru_cache(maxsize=4096)
def code_digest(code: CodeType) -> str:
    """Return a hash of what compiled code does."""

    def stable(value: Any) -> Any:
        if isinstance(value, frozenset):  # its order differs between processes
            return sorted(map(ascii, value))
        return code_digest(value) if isinstance(value, CodeType) else value

    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    steps = [(name, stable(value)) for name, value in instructions(code)]
    return short_hash((arguments, steps, code.co_exceptiontable))


@lru_cache(maxsize=512)
def compile_source(source: bytes) -> CodeType:
    """Return a file's code. Source that is not valid gives code that only names its hash."""
    try:
        return compile(source, "", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return compile(f"invalid = {short_hash(source)!r}", "", "exec")


def file_digest(path: str | Path) -> str:
    """Return a hash of a file, of the files in a folder, or of those that a pattern matches."""
    path = Path(path)
    if not path.is_file():
        matches = [path] if path.is_dir() else map(Path, glob.glob(str(path), recursive=True))
        files = {
            file: file.relative_to(match.parent if file == match else match).as_posix()
            for match in matches
            for file in (match, *match.rglob("*"))
            if file.is_file() and "__pycache__" not in file.parts
        }
        digests = [(files[file], file_digest(file)) for file in sorted(files)]
        return short_hash(digests) if digests else ABSENT
    try:
        if (status := path.stat()).st_size > _LARGE:
            return _large_digest(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        content = path.read_bytes()
    except OSError:
        return ABSENT
    if path.suffix == ".m":  # less its blank lines and whole-line comments
        content = re.sub(rb"(?m)^\s*([%#](?![{}]).*)?\n", b"", content.replace(b"\r", b""))
    return code_digest(compile_source(content)) if path.suffix == ".py" else short_hash(content)


@lru_cache(maxsize=256)
def _large_digest(path: Path, stamp: object) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def definition_digest(script: str | Path, name: str) -> str:
    """Return a hash of the statements of a script that define a name.

    The rest of a script runs sweeps and makes tables, which changes no fit.
    """

    def statements(node: ast.AST, is_global: bool) -> Iterator[ast.stmt]:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.FunctionDef | ast.ClassDef):
                yield from [child] if child.name == name else statements(child, False)
            elif isinstance(child, ast.Assign | ast.AnnAssign | ast.AugAssign):
                targets = child.targets if isinstance(child, ast.Assign) else [child.target]
                if is_global and any(
                    getattr(n, "id", "") == name for t in targets for n in ast.walk(t)
                ):
                    yield child
            else:
                yield from statements(child, is_global)

    if not os.path.isfile(script):
        return ABSENT
    try:
        found = statements(ast.parse(Path(script).read_bytes()), True)
        return code_digest(compile_source("\n".join(map(ast.unparse, found)).encode()))
    except (SyntaxError, ValueError):
        return file_digest(script)
