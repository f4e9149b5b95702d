"""What a source file computes and imports, without running it."""

import ast
import glob
import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any


def file_digest(path: Path) -> str:
    """A hash of a file as it is now."""
    try:
        content = path.read_bytes()
    except OSError:
        return "absent"
    return source_digest(content) if path.suffix == ".py" else short_hash(content)


def files_digest(pattern: str, home: Path) -> str:
    """A hash of the files that a pattern matches from ``home``, and of those in such folders."""
    matches = [home / name for name in sorted(glob.glob(pattern, root_dir=home, recursive=True))]
    paths = [
        p for match in matches for p in (sorted(match.rglob("*")) if match.is_dir() else [match])
    ]
    paths = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
    if not paths:
        raise ValueError(f"depends_on: {pattern} matches no file in {home.resolve()}")
    return short_hash(" ".join(map(file_digest, paths)).encode())


def short_hash(content: bytes) -> str:
    """Twelve hexadecimal digits of the SHA-256."""
    return hashlib.sha256(content).hexdigest()[:12]


@cache
def source_digest(content: bytes) -> str:
    """A hash of Python source that ignores comments, docstrings and layout."""
    try:
        return short_hash(ascii(_essence(_tree(content))).encode())
    except (SyntaxError, ValueError, RecursionError):
        return short_hash(content)


@lru_cache(maxsize=64)
def _tree(content: bytes) -> ast.Module:
    return ast.parse(content)


def _essence(node: Any) -> Any:
    """``ast.dump``, less the empty fields, in which versions of Python differ."""
    if isinstance(node, list):
        return [_essence(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.JoinedStr):
        return [_essence(part) for part in node.values if getattr(part, "value", None) != ""]
    if not isinstance(node, ast.AST):
        return node
    fields = ((name, _essence(value)) for name, value in ast.iter_fields(node))
    return type(node).__name__, [field for field in fields if field[1] not in (None, [])]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@cache
def imports(content: bytes, package: str) -> list[tuple[str, list[str]]]:
    """Each module that the source imports, within functions too, and the names it takes."""
    found: list[tuple[str, list[str]]] = []
    with suppress(SyntaxError, ValueError):  # importing it will name the fault
        for node in _statements(_tree(content)):
            if isinstance(node, ast.Import):
                found += [(alias.name, []) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    module = resolve_name("." * node.level + (node.module or ""), package)
                    found.append((module, [alias.name for alias in node.names]))
    return found


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """All within a node. Expressions, which are most of a tree, hold none."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)
