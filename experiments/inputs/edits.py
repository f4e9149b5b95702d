"""Detects stale modules: those edited after Python imported them, and not reloaded since."""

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

# Each module's spec, and the hash of its file when first checked, by the id of the spec. A reload
# creates a new spec. Keeping the spec alive prevents its id from being reused.
_first_seen: dict[int, tuple[Any, str]] = {}


def refuse_stale_code(files: dict[str, str], functions: list[FunctionType]) -> None:
    """Raise ValueError if a loaded module or function no longer matches its source file.

    ``files`` maps module names to paths. The functions and methods in those modules are checked
    in addition to ``functions``.
    """
    stale_files = []
    functions = list(functions)
    for name, file in files.items():
        if name not in sys.modules or not file.endswith(".py"):
            continue
        namespace = vars(sys.modules[name])
        if _is_stale_module(namespace, Path(file)):
            stale_files.append(file)
        members = list(namespace.values())
        for cls in filter(inspect.isclass, namespace.values()):
            members.extend(vars(cls).values())
        functions += [member for member in members if type(member) is FunctionType]
    for function in functions:
        if _is_stale_function(function):
            stale_files.append(function.__code__.co_filename)
    if stale_files:
        raise ValueError(
            f"{Path(stale_files[0]).name} has changed since Python imported it, so the method "
            "would run its old code. Restart Python; or reload that module and the modules that "
            "import it, and create the method again"
        )


def _is_autoreloaded(namespace: dict[str, Any], path: Path) -> bool:
    """Return whether IPython's autoreload reports the module as up to date with its file."""
    with suppress(KeyError, AttributeError):
        magics = sys.modules["IPython"].get_ipython().magics_manager.registry
        reloader, mtime = magics["AutoreloadMagics"]._reloader, path.stat().st_mtime
        is_failed = reloader.failed.get(str(path)) == mtime
        return reloader.modules_mtimes[namespace["__name__"]] == mtime and not is_failed
    return False


def _is_stale_function(function: FunctionType) -> bool:
    """Return whether a user's loaded function differs from the definition now in its file."""
    code, namespace = function.__code__, function.__globals__
    path = Path(code.co_filename)
    # pytest rewrites assert statements, so the bytecode of a test module never matches its file.
    if find_owner(str(path)) is not Owner.USER or "@pytest_ar" in namespace:
        return False
    is_from_file = str(path) == namespace.get("__file__") and path.is_file()
    if not is_from_file or not changed_since_start(path, -1):
        return False
    digest = _extract_operands if _is_autoreloaded(namespace, path) else code_digest
    definitions = walk_code(compile_source(path.read_bytes()))
    same_name = [other for other in definitions if other.co_name == code.co_name]
    return digest(code) not in map(digest, same_name)


def _extract_operands(code: CodeType) -> Any:
    """Return the arguments of a function's instructions, without jumps and nested code objects.

    IPython's autoreload compiles a function on its own, which gives slightly different bytecode
    from compiling the whole file. The arguments returned here are the same in both cases.
    """
    skipped = ("JUMP", "FOR_ITER", "SEND", "PUSH_NULL")
    operands = []
    for inner in walk_code(code):
        for opname, value in instructions(inner):
            is_skipped = any(part in opname for part in skipped)
            if not is_skipped and not isinstance(value, CodeType):
                operands.append(value)
    return operands


def _is_stale_module(namespace: dict[str, Any], path: Path) -> bool:
    """Return whether a loaded module is out of date with its source file.

    The file's hash is compared with the hash at the first check. The first check has no earlier
    hash, and instead compares the constants that the file assigns with the module's values.
    """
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
    # Python writes the .pyc file on import, so a source file that is no newer was not edited since.
    if cached != path and cached.is_file() and cached.stat().st_mtime >= path.stat().st_mtime:
        return False
    return changed_since_start(path, 0.02)  # the process's start time is accurate to 0.01 s
