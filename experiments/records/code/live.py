"""Whether the modules behind a program's own object are still what their files say.

An object keeps the code that it was made from, however often its file is imported again.
"""

import ast
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import psutil

from .in_memory import reached
from .scan import is_users
from .source import file_digest

Namespace = dict[str, Any]

# For each import of a module, by its spec's id: that spec, and its file's digest when first seen.
_first_seen: dict[int, tuple[Any, str]] = {}


def checked_files(root: Any) -> list[Path]:
    """The user's files that an object runs. Raises if one was edited after it was imported."""
    spaces: dict[int, Namespace] = {}
    waiting, seen = reached(root), set()
    while waiting:
        item = waiting.pop()
        space = vars(item) if isinstance(item, ModuleType) else item.__globals__
        if id(item) in seen or (path := _users_file(space)) is None:
            continue
        seen.add(id(item))
        if isinstance(item, FunctionType) and _was_touched(path) and _is_outdated(item, path):
            raise _outdated(path)
        if id(space) not in spaces:
            spaces[id(space)] = space
            _check_module(space, path)
            waiting += _definitions(list(space.values()))
    # The files of modules that were imported anew meanwhile are none of this object's concern.
    loaded = (
        s for s in spaces.values() if getattr(sys.modules.get(s["__name__"]), "__dict__", 0) is s
    )
    return [Path(space["__file__"]) for space in loaded]


def _outdated(path: Path) -> ValueError:
    return ValueError(
        f"{path.name} has changed since Python imported it, so the method would run its old code. "
        "Restart Python; or reload that module and those that import it, and make the method again"
    )


def _users_file(space: Namespace) -> Path | None:
    name, file = space.get("__name__"), space.get("__file__")
    if name in (None, "__main__") or not str(file).endswith(".py") or not space.get("__spec__"):
        return None
    path = Path(str(file))
    return path if path.is_file() and is_users(str(name), path) else None


def _was_touched(path: Path) -> bool:
    status = path.stat()
    return bool(max(status.st_mtime, status.st_ctime) > psutil.Process().create_time() - 1)


def _definitions(values: list[Any], is_top: bool = True) -> list[Any]:
    """The modules and functions among these values, and within their classes."""
    found = []
    for value in values:
        kind = type(value)
        if kind in (ModuleType, FunctionType):
            found.append(value)
        if kind in (FunctionType, staticmethod, classmethod) and hasattr(value, "__wrapped__"):
            found += _definitions([value.__wrapped__], is_top)
        elif is_top and inspect.isclass(value):
            found += _definitions(list(vars(value).values()), is_top=False)
    return found


def _check_module(space: Namespace, path: Path) -> None:
    spec, digest = space["__spec__"], file_digest(path)
    if id(spec) not in _first_seen:
        if _was_touched(path) and _lacks_something(space, path):
            raise _outdated(path)
        _first_seen[id(spec)] = spec, digest
    if _first_seen[id(spec)][1] != digest:
        raise _outdated(path)


def _parsed(path: Path) -> ast.Module:
    try:
        return ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        raise _outdated(path) from error


def _lacks_something(space: Namespace, path: Path) -> bool:
    """Whether the file defines a function or a class, or sets a constant, that is not loaded."""
    tree = _parsed(path)
    stores = [n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store]
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name not in space:
            return True
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value is not None:
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            if isinstance(target, ast.Name) and stores.count(target.id) == 1:
                with suppress(ValueError, TypeError):  # it is no literal
                    value = ast.literal_eval(node.value)
                    is_constant = isinstance(value, int | float | str | tuple)
                    if is_constant and repr(space.get(target.id)) != repr(value):
                        return True
    return False


def _is_outdated(function: FunctionType, path: Path) -> bool:
    """Whether the file has a function of this name, but none with this code."""
    code = function.__code__
    if code.co_filename != str(path) or "@pytest_ar" in function.__globals__:  # pytest rewrites
        return False
    module = compile(_parsed(path), str(path), "exec", dont_inherit=True)
    namesakes = [other for other in _codes(module) if other.co_qualname == code.co_qualname]
    return bool(namesakes) and _essence(code) not in map(_essence, namesakes)


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _essence(code: CodeType) -> Any:
    constants = [_essence(c) if isinstance(c, CodeType) else (type(c), c) for c in code.co_consts]
    return code.co_code, code.co_names, constants
