"""Hashes an in-memory object, including its code and the values that the code uses."""

import inspect
import os
import sys
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib

from .edits import refuse_stale_code
from .fingerprint import (
    code_digest,
    definition_digest,
    instructions,
    short_hash,
    walk_code,
)
from .input import Input, Inputs, Kind
from .modules import Import, ImportGraph, Owner, find_imports, find_owner

# Class attributes that are not hashed: the docstring, the line number, and what Python adds.
_NOT_CODE = ("__doc__", "__firstlineno__", "__slotnames__", "__dict__", "__weakref__", "_abc_impl")
Version = tuple[str, frozenset[Import]]  # an object's hash and its imports
# Fits may change an object's state, for example by filling a cache. This dict maps the version
# after such fits to the version before them, so that the object still counts as unchanged.
BEFORE_FITS: dict[Version, Version] = {}


class ObjectFingerprint:
    """The hash, the imports and the user's definitions of everything reachable from an object.

    ``current`` is the object's version now. ``digest`` and ``imports`` are the same, except that
    they ignore the side effects of earlier fits (see ``BEFORE_FITS``).
    """

    def __init__(self, root: Any) -> None:
        self._imports: set[Import] = set()
        self._definitions: Inputs = {}  # the definitions in a script or a notebook
        self._functions: list[FunctionType] = []
        self._seen: dict[int, Any] = {}  # keeps the objects alive, so that no id is reused
        self.root = root
        digest = short_hash(self._describe(root))  # this also fills the collections above
        self.current = digest, frozenset(self._imports)
        self.digest, self.imports = BEFORE_FITS.get(self.current, self.current)

    def inputs(self, imported: ImportGraph) -> Inputs:
        """Return the versions of the script and notebook definitions that the object uses.

        Raises ValueError if a loaded module no longer matches its source file.
        """
        refuse_stale_code(imported.files, self._functions)
        return self._definitions

    def _describe(self, value: Any) -> Any:
        """Convert a value to nested plain data whose repr is the same in every process."""
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return value
        if isinstance(value, ModuleType):
            self._imports.add((value.__name__, ()))
            return value.__name__
        if isinstance(value, tuple):
            return [self._describe(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(ascii(self._describe(item)) for item in value)
        if id(value) in self._seen:
            return "seen before"
        self._seen[id(value)] = value
        if isinstance(value, list | dict):
            return self._describe(tuple(value.items() if isinstance(value, dict) else value))
        if isinstance(value, FunctionType | type):
            return self._describe_definition(value)
        return self._describe_instance(value)

    def _describe_definition(self, value: Any) -> Any:
        """Describe a function or class: a library's by its name, and a user's by its code."""
        self._imports.add((str(value.__module__), (value.__name__,)))
        if not _is_user_module(value.__module__):
            # A library's decorator may wrap one of the user's functions.
            return value.__qualname__, self._describe(getattr(value, "__wrapped__", None))
        if isinstance(value, type):
            entries = {k: v for k, v in sorted(vars(value).items()) if k not in _NOT_CODE}
            return self._describe((value.__bases__, entries))
        code, namespace = value.__code__, value.__globals__
        self._functions.append(value)
        self._imports.update(find_imports(code, namespace.get("__package__") or ""))
        # The function's behaviour also depends on the global variables that it reads.
        steps = (step for inner in walk_code(code) for step in instructions(inner))
        names = {name for opname, name in steps if opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: namespace[name] for name in sorted(names) if name in namespace}
        if getattr(sys.modules.get(value.__module__), "__name__", "__main__") == "__main__":
            self._record_definition(code, namespace.get("__file__"), list(used))
        closure = inspect.getclosurevars(value).nonlocals
        values = self._describe((value.__defaults__, value.__kwdefaults__, used, closure))
        return code_digest(code), values

    def _record_definition(self, code: CodeType, script: str | None, used: list[str]) -> None:
        """Record a definition in the main script or a notebook as an input.

        A script's definition is recorded with the global names in ``used``. A notebook's definition
        has no file, and so cannot be checked later.
        """
        name = code.co_qualname.rpartition("<locals>.")[2].partition(".")[0]
        if script and script == code.co_filename and os.path.isfile(script):
            for defined in (name, *used):
                key = Input(Kind.SCRIPT, f"{script}:{defined}").key
                self._definitions[key] = definition_digest(script, defined)
        if not (script and name.isidentifier()):
            self._definitions.setdefault(
                Input(Kind.NOTEBOOK, code.co_qualname).key, code_digest(code)
            )

    def _describe_instance(self, value: Any) -> Any:
        """Describe any other object by its attributes, its parameters, or a hash of its pickle."""
        if isinstance(value, partial):
            return self._describe((value.func, value.args, value.keywords))
        if isinstance(value, property):
            return self._describe((value.fget, value.fset))
        if inspect.ismethod(value):
            return self._describe((value.__func__, value.__self__))
        if hasattr(value, "__wrapped__"):  # a static, cached or compiled function
            return self._describe(value.__wrapped__)
        kind = type(value)
        # A PyTorch tensor's pickle contains memory addresses, so hash the tensor's values instead.
        if hasattr(value, "detach") and hasattr(value, "is_sparse"):
            entries = value.detach().cpu().to_dense()
            entries = entries.double() if entries.is_floating_point() else entries
            return str(value.dtype), joblib.hash(entries.numpy())
        hashes_attributes = _is_user_module(kind.__module__) or hasattr(kind, "state_dict")
        if hashes_attributes and hasattr(value, "__dict__"):
            return self._describe((kind, vars(value)))
        # An unfitted estimator from a library is fully described by its parameters.
        if hasattr(value, "get_params") and not hasattr(value, "n_features_in_"):
            return self._describe((kind, value.get_params(deep=False)))
        try:
            return self._describe(kind), joblib.hash(value)
        except Exception:  # an unpicklable object, such as a lock, holds no settings
            return self._describe(kind)


def _is_user_module(module: str | None) -> bool:
    """Return whether a module name refers to the user's code, including scripts and notebooks."""
    if file := getattr(sys.modules.get(module or ""), "__file__", None):
        return module == "__main__" or find_owner(file) is Owner.USER
    return module not in sys.builtin_module_names
