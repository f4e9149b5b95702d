"""Hashes of code and of files.

Python code is hashed as bytecode, whether it is in memory or on disk. Comments, docstrings and
layout therefore do not affect the hash, and no code has to be executed.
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
_LARGE = 2**22  # bytes; a larger file is hashed again only if its size or timestamps change


def short_hash(content: Any) -> str:
    """Return the first 12 hex digits of the SHA-256 of bytes, or of any other value's repr."""
    data = content if type(content) is bytes else ascii(content).encode()
    return hashlib.sha256(data).hexdigest()[:12]


@lru_cache(maxsize=4096)
def instructions(code: CodeType) -> list[tuple[str, Any]]:
    """Return the name and argument of each bytecode instruction.

    Instructions that only store a docstring or a line number are left out.
    """
    found: list[tuple[str, Any]] = []
    for step in dis.get_instructions(code):
        if step.opname == "STORE_NAME" and step.argval in ("__doc__", "__firstlineno__"):
            found.pop()  # the previous instruction loaded the value to be stored
        elif step.opname == "KW_NAMES":  # in Python 3.11, dis does not resolve this argument
            found.append((step.opname, code.co_consts[step.arg or 0]))
        elif step.opname != "EXTENDED_ARG":
            found.append((step.opname, step.arg if step.opcode in dis.hasjrel else step.argval))
    return found


def walk_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a code object and, recursively, those of the functions and classes it defines."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from walk_code(constant)


@lru_cache(maxsize=4096)
def code_digest(code: CodeType) -> str:
    """Return a hash of a code object's parameter names, instructions and exception table."""

    def normalise(value: Any) -> Any:
        if isinstance(value, frozenset):  # iteration order differs between processes
            return sorted(map(ascii, value))
        return code_digest(value) if isinstance(value, CodeType) else value

    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    steps = [(name, normalise(value)) for name, value in instructions(code)]
    return short_hash((arguments, steps, code.co_exceptiontable))


@lru_cache(maxsize=512)
def compile_source(source: bytes) -> CodeType:
    """Compile source code. Invalid source gives placeholder code containing the source's hash."""
    try:
        return compile(source, "", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError):
        return compile(f"invalid = {short_hash(source)!r}", "", "exec")


def file_digest(path: str | Path) -> str:
    """Return the hash of a file, a folder or a glob pattern, or ``ABSENT`` if there is no file."""
    path = Path(path)
    if not path.is_file():
        return _hash_folder_or_pattern(path)
    try:
        if (status := path.stat()).st_size > _LARGE:
            return _hash_large_file(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        content = path.read_bytes()
    except OSError:
        return ABSENT
    if path.suffix == ".m":  # ignore MATLAB's blank lines and whole-line comments
        content = re.sub(rb"(?m)^\s*([%#](?![{}]).*)?\n", b"", content.replace(b"\r", b""))
    return code_digest(compile_source(content)) if path.suffix == ".py" else short_hash(content)


def _hash_folder_or_pattern(path: Path) -> str:
    """Hash the relative names and the contents of all files under a folder or a glob pattern."""
    matches = [path] if path.is_dir() else map(Path, glob.glob(str(path), recursive=True))
    names = {}
    for match in matches:
        for file in (match, *match.rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                base = match.parent if file == match else match
                names[file] = file.relative_to(base).as_posix()
    digests = [(names[file], file_digest(file)) for file in sorted(names)]
    return short_hash(digests) if digests else ABSENT


@lru_cache(maxsize=256)
def _hash_large_file(path: Path, stamp: object) -> str:
    """Hash a large file. ``stamp`` only invalidates the cache when the file changes."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def definition_digest(script: str | Path, name: str) -> str:
    """Return a hash of the statements in a script that define ``name``.

    The rest of the script is ignored: it runs sweeps and makes tables, which affects no fit.
    """

    def find_definitions(node: ast.AST, is_global: bool) -> Iterator[ast.stmt]:
        # Functions and classes count at any depth, and assignments only at module level.
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.FunctionDef | ast.ClassDef):
                if child.name == name:
                    yield child
                else:
                    yield from find_definitions(child, False)
            elif isinstance(child, ast.Assign | ast.AnnAssign | ast.AugAssign):
                targets = child.targets if isinstance(child, ast.Assign) else [child.target]
                parts = (part for target in targets for part in ast.walk(target))
                if is_global and any(getattr(part, "id", "") == name for part in parts):
                    yield child
            else:
                yield from find_definitions(child, is_global)

    if not os.path.isfile(script):
        return ABSENT
    try:
        found = find_definitions(ast.parse(Path(script).read_bytes()), True)
        return code_digest(compile_source("\n".join(map(ast.unparse, found)).encode()))
    except (SyntaxError, ValueError):
        return file_digest(script)
