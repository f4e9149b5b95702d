"""The version of code that has no file to hash, such as a class of a notebook."""

import dis
import inspect
import sys
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib

from .scan import is_users
from .source import short_hash

# A class's entries that say where it stands in its file, or that Python adds by itself.
_NOT_CODE = ("__doc__", "__firstlineno__", "__slotnames__", "__dict__", "__weakref__", "_abc_impl")


def version_in_memory(root: Any) -> tuple[str, tuple[str, ...]]:
    """A hash of the user's code and values that an object reaches, and what it imports.

    Those are dotted names, as for a ``_target_``.
    """
    walk = _Walk()
    essence = walk.essence(root)
    return short_hash(ascii(essence).encode()), tuple(sorted(walk.targets))


def reached(root: Any) -> list[Any]:
    """The modules, and the user's functions, that an object reaches."""
    walk = _Walk()
    walk.essence(root)
    return walk.reached


class _Walk:
    def __init__(self) -> None:
        self.reached: list[Any] = []
        self.targets: set[str] = set()
        self._seen: dict[int, Any] = {}  # it holds the objects, so that no id is used again

    def essence(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return value
        if isinstance(value, ModuleType):
            self.targets.add(f"{value.__name__}.*")
            self.reached.append(value)
            return value.__name__
        if isinstance(value, tuple):
            return [self.essence(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(ascii(self.essence(item)) for item in value)
        if id(value) in self._seen:
            return "seen before"
        self._seen[id(value)] = value
        if isinstance(value, list | dict):
            return self.essence(tuple(value.items() if isinstance(value, dict) else value))
        if isinstance(value, CodeType):
            self._note_imports(value)
            return value.co_code, value.co_names, self.essence(value.co_consts)
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        return self._instance(value)

    def _definition(self, value: Any) -> Any:
        self.targets.add(f"{value.__module__}.{value.__name__}")
        if not _is_users(value.__module__):
            # A library's decorator may wrap the user's function.
            return value.__qualname__, self.essence(getattr(value, "__wrapped__", None))
        if isinstance(value, type):
            entries = {k: v for k, v in sorted(vars(value).items()) if k not in _NOT_CODE}
            return self.essence((value.__bases__, entries))
        self.reached.append(value)
        known = value.__globals__
        used = {name: known[name] for name in sorted(_names(value.__code__)) if name in known}
        cells = inspect.getclosurevars(value).nonlocals
        return self.essence((value.__code__, value.__defaults__, value.__kwdefaults__, used, cells))

    def _instance(self, value: Any) -> Any:
        if isinstance(value, partial):
            return self.essence((value.func, value.args, value.keywords))
        if isinstance(value, property):
            return self.essence((value.fget, value.fset))
        if inspect.ismethod(value):
            return self.essence((value.__func__, value.__self__))
        if hasattr(value, "__wrapped__"):  # a static, cached or compiled function
            return self.essence(value.__wrapped__)
        kind = type(value)
        if _is_users(kind.__module__) and hasattr(value, "__dict__"):
            return self.essence((kind, vars(value)))
        if hasattr(value, "get_params") and not _keeps_its_fit(value):
            return self.essence((kind, value.get_params(deep=False)))
        try:
            return self.essence(kind), joblib.hash(value)
        except Exception:  # what cannot be pickled, such as a lock, holds no setting
            return self.essence(kind)

    def _note_imports(self, code: CodeType) -> None:
        module = ""
        for instruction in dis.get_instructions(code):
            if instruction.opname == "IMPORT_NAME" and (module := instruction.argval):
                self.targets.add(f"{module}.*")
            elif instruction.opname == "IMPORT_FROM" and module:
                self.targets.add(f"{module}.{instruction.argval}")


def _keeps_its_fit(estimator: Any) -> bool:
    """Whether what an estimator learned earlier decides its next result."""
    return (
        type(estimator).__name__ == "FrozenEstimator" or vars(estimator).get("warm_start") is True
    )


def _names(code: CodeType) -> set[str]:
    """The global names that code reads, in its inner functions too."""
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    names = {step.argval for step in dis.get_instructions(code) if step.opname in loads}
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return names.union(*inner)


def _is_users(module: str | None) -> bool:
    if module is None or module == "__main__" or module not in sys.modules:
        return True
    file = getattr(sys.modules[module], "__file__", None)
    if file is None:
        return module not in sys.builtin_module_names
    return is_users(module, Path(file))
