"""The inputs of an object that a program holds in memory: its code and the values that it uses."""

import inspect
import os
import sys
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib

from .edits import refuse_old_code
from .fingerprint import (
    code_digest,
    definition_digest,
    instructions,
    short_hash,
    walk_code,
)
from .input import Input, Inputs, Kind
from .modules import Import, ImportGraph, Owner, find_imports, find_owner

# A class's entries that say where it stands in its file, or that Python adds by itself.
_NOT_CODE = ("__doc__", "__firstlineno__", "__slotnames__", "__dict__", "__weakref__", "_abc_impl")
Version = tuple[str, frozenset[Import]]
# The version of an object before its own fits filled a list or a cache, by its version after them.
BEFORE_FITS: dict[Version, Version] = {}


class ObjectFingerprint:
    """All that an object reaches: a hash of it, what it imports, and the user's definitions."""

    def __init__(self, root: Any) -> None:
        self._imports: set[Import] = set()
        self._definitions: Inputs = {}  # of a script or a notebook
        self._functions: list[FunctionType] = []
        self._seen: dict[int, Any] = {}  # it holds the objects, so that no id is used again
        self.root, self.current = root, (short_hash(self._content(root)), frozenset(self._imports))
        self.digest, self.imports = BEFORE_FITS.get(self.current, self.current)

    def inputs(self, imported: ImportGraph) -> Inputs:
        """Return the versions of its definitions. Raises if a module is older than its file."""
        refuse_old_code(imported.files, self._functions)
        return self._definitions

    def _content(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return value
        if isinstance(value, ModuleType):
            self._imports.add((value.__name__, ()))
            return value.__name__
        if isinstance(value, tuple):
            return [self._content(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(ascii(self._content(item)) for item in value)
        if id(value) in self._seen:
            return "seen before"
        self._seen[id(value)] = value
        if isinstance(value, list | dict):
            return self._content(tuple(value.items() if isinstance(value, dict) else value))
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        return self._instance(value)

    def _definition(self, value: Any) -> Any:
        self._imports.add((str(value.__module__), (value.__name__,)))
        if not _is_users(value.__module__):  # a library's decorator may wrap the user's function
            return value.__qualname__, self._content(getattr(value, "__wrapped__", None))
        if isinstance(value, type):
            entries = {k: v for k, v in sorted(vars(value).items()) if k not in _NOT_CODE}
            return self._content((value.__bases__, entries))
        code, known = value.__code__, value.__globals__
        self._functions.append(value)
        self._imports.update(find_imports(code, known.get("__package__") or ""))
        steps = (step for inner in walk_code(code) for step in instructions(inner))
        names = {name for kind, name in steps if kind in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: known[name] for name in sorted(names) if name in known}
        if getattr(sys.modules.get(value.__module__), "__name__", "__main__") == "__main__":
            self._note_definition(code, known.get("__file__"), list(used))
        cells = inspect.getclosurevars(value).nonlocals
        values = self._content((value.__defaults__, value.__kwdefaults__, used, cells))
        return code_digest(code), values

    def _note_definition(self, code: CodeType, script: str | None, used: list[str]) -> None:
        """Note a function or a class as an input. A notebook's cannot be checked later."""
        name = code.co_qualname.rpartition("<locals>.")[2].partition(".")[0]
        if script and script == code.co_filename and os.path.isfile(script):
            for one in (name, *used):
                key = Input(Kind.SCRIPT, f"{script}:{one}").key
                self._definitions[key] = definition_digest(script, one)
        if not (script and name.isidentifier()):
            self._definitions.setdefault(
                Input(Kind.NOTEBOOK, code.co_qualname).key, code_digest(code)
            )

    def _instance(self, value: Any) -> Any:
        if isinstance(value, partial):
            return self._content((value.func, value.args, value.keywords))
        if isinstance(value, property):
            return self._content((value.fget, value.fset))
        if inspect.ismethod(value):
            return self._content((value.__func__, value.__self__))
        if hasattr(value, "__wrapped__"):  # a static, cached or compiled function
            return self._content(value.__wrapped__)
        kind = type(value)
        if hasattr(value, "detach") and hasattr(value, "is_sparse"):  # PyTorch pickles addresses
            entries = value.detach().cpu().to_dense()
            entries = entries.double() if entries.is_floating_point() else entries
            return str(value.dtype), joblib.hash(entries.numpy())
        is_open = _is_users(kind.__module__) or hasattr(kind, "state_dict")
        if is_open and hasattr(value, "__dict__"):
            return self._content((kind, vars(value)))
        if hasattr(value, "get_params") and not hasattr(value, "n_features_in_"):
            return self._content((kind, value.get_params(deep=False)))
        try:
            return self._content(kind), joblib.hash(value)
        except Exception:  # what cannot be pickled, such as a lock, holds no setting
            return self._content(kind)


def _is_users(module: str | None) -> bool:
    if file := getattr(sys.modules.get(module or ""), "__file__", None):
        return module == "__main__" or find_owner(file) is Owner.USER
    return module not in sys.builtin_module_names
