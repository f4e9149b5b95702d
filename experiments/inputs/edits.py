"""Refuses a method whose module was edited after Python imported it, and was not reloaded."""

import inspect
import sys
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from .fingerprint import code_digest, compile_source, file_digest, instructions, walk_code
from .modules import Owner, find_owner
from .packages import changed_since_start

_first_seen: dict[int, tuple[Any, str]] = {}  # each import's spec, and its file's digest then


def refuse_old_code(files: dict[str, str], functions: list[FunctionType]) -> None:
    """Raise if one of these modules or functions is not what its file now says."""
    old = []
    for name, file in files.items():
        if name in sys.modules and file.endswith(".py"):
            namespace = vars(sys.modules[name])
            old += [file] * _is_old_module(namespace, Path(file))
            values = namespace.values()
            members = (m for v in values if inspect.isclass(v) for m in vars(v).values())
            functions = functions + [f for f in (*values, *members) if type(f) is FunctionType]
    old += [function.__code__.co_filename for function in filter(_is_old_function, functions)]
    if old:
        raise ValueError(
            f"{Path(old[0]).name} has changed since Python imported it, so the method would run "
            "its old code. Restart Python; or reload that module and those that import it, and "
            "make the method again"
        )


def _is_autoreloaded(namespace: dict[str, Any], path: Path) -> bool:
    """Return whether IPython's autoreload reports the module as up to date with its file."""
    with suppress(KeyError, AttributeError):
        magics = sys.modules["IPython"].get_ipython().magics_manager.registry
        reloader, mtime = magics["AutoreloadMagics"]._reloader, path.stat().st_mtime
        is_failed = reloader.failed.get(str(path)) == mtime
        return reloader.modules_mtimes[namespace["__name__"]] == mtime and not is_failed
    return False


def _is_old_function(function: FunctionType) -> bool:
    """Return whether a function's file now defines it otherwise."""
    code, namespace = function.__code__, function.__globals__
    path = Path(code.co_filename)
    if find_owner(str(path)) is not Owner.USER or "@pytest_ar" in namespace:  # rewritten
        return False
    is_from_file = str(path) == namespace.get("__file__") and path.is_file()
    if not is_from_file or not changed_since_start(path, -1):
        return False
    digest = _outline if _is_autoreloaded(namespace, path) else code_digest
    namesakes = [
        c for c in walk_code(compile_source(path.read_bytes())) if c.co_name == code.co_name
    ]
    return digest(code) not in map(digest, namesakes)


def _outline(code: CodeType) -> Any:
    """Return what is the same whether a function is compiled in its file or, by IPython, alone."""
    steps = (step for inner in walk_code(code) for step in instructions(inner))
    skipped = ("JUMP", "FOR_ITER", "SEND", "PUSH_NULL")
    kept = (value for name, value in steps if not any(part in name for part in skipped))
    return [value for value in kept if not isinstance(value, CodeType)]


def _is_old_module(namespace: dict[str, Any], path: Path) -> bool:
    """Return whether a module's file has changed since we first saw it, or sets other constants."""
    spec, digest = namespace.get("__spec__"), file_digest(path)
    if id(spec) in _first_seen and _is_autoreloaded(namespace, path):
        _first_seen[id(spec)] = spec, digest  # IPython 9 patches a module without a new import
    if id(spec) not in _first_seen and _may_be_newer(namespace, path):
        steps = instructions(compile_source(path.read_bytes()))
        stores = Counter(name for kind, name in steps if kind == "STORE_NAME")
        for (before, value), (kind, name) in pairwise(steps):
            is_constant = before in ("LOAD_CONST", "LOAD_SMALL_INT") and value is not None
            is_only_store = kind == "STORE_NAME" and stores[name] == 1
            if is_constant and is_only_store and namespace.get(name) != value:
                return True
    return _first_seen.setdefault(id(spec), (spec, digest))[1] != digest


def _may_be_newer(namespace: dict[str, Any], path: Path) -> bool:
    """Return whether a file may have been edited since Python imported it."""
    cached = Path(namespace.get("__cached__") or path)
    if cached != path and cached.is_file() and cached.stat().st_mtime >= path.stat().st_mtime:
        return False
    return changed_since_start(path, 0.02)  # the start is known to a hundredth of a second
