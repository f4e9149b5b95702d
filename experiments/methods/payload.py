"""Serialises a program's object for a worker, with the state of the user's modules.

A worker imports the user's modules to get their code. Their variables, class attributes and default
arguments are then set to the values that they have in the main process.
"""

import copy
import inspect
import io
import random
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum
from functools import cached_property, reduce
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, NoReturn

import cloudpickle
import numpy as np

from ..inputs.modules import ImportGraph, Owner, find_owner
from ..inputs.objects import ObjectFingerprint
from .differences import GENERATORS, MISSING
from .seeds import GLOBAL_GENERATORS

_LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}


class Variable(NamedTuple):
    """A value, with its module and the attribute path that leads to it from that module."""

    module: str
    path: tuple[str, ...]
    value: Any


class NotSentError(SystemExit):
    """A fit used a value that could not be sent to the worker.

    This is a ``SystemExit``, so that an ``except Exception`` in the user's code cannot hide it.
    """


class Payload:
    """An object that is sent to a worker as bytes, and unpickled only on first use.

    The delay lets the unpickling import the user's modules inside the method's workspace.
    """

    def __init__(self, content: Any, title: str) -> None:
        self._content, self._title = content, title
        self._serialised: bytes | None = None
        self.is_in_worker = False

    def __getstate__(self) -> dict[str, Any]:
        if self._serialised is None:
            try:
                variables = list(map(_make_sendable, self._variables))
                self._serialised = _pickle((self._content, variables))
            except Exception as error:
                raise ValueError(
                    f"{self._title} cannot be sent to a worker ({error}); give n_jobs=1"
                ) from error
        return {"_title": self._title, "_serialised": self._serialised, "is_in_worker": True}

    @property
    def content(self) -> Any:
        """The wrapped object. In a worker, the first access also restores module variables."""
        if not hasattr(self, "_content"):
            self._content, self._variables = cloudpickle.loads(self._serialised)
            for module, (*path, name), value in self._variables:
                setattr(reduce(getattr, path, import_module(module)), name, value)
        return self._content

    @cached_property
    def _variables(self) -> list[Variable]:
        """The variables of the user's modules that the object imports."""
        names = ImportGraph(ObjectFingerprint(self._content).imports).files
        return collect_variables(sys.modules[name] for name in names if name in sys.modules)

    @cached_property
    def generators(self) -> list[Any]:
        """The random generators held by the object or by the user's modules that it imports."""
        return find_generators([self.content, *(variable.value for variable in self._variables)])


def collect_variables(modules: Iterable[ModuleType]) -> list[Variable]:
    """Return the modules' variables, class attributes and default arguments, but not their code."""
    return [found for module in modules for found in _walk_variables(module, module.__name__, ())]


def _walk_variables(holder: Any, module: str, path: tuple[str, ...]) -> Iterator[Variable]:
    """Yield the variables of a module, class or function, and of the definitions inside it."""
    attributes = {k: v for k, v in vars(holder).items() if k[:2] != "__" and k != "_abc_impl"}
    if inspect.isfunction(holder):
        attributes |= {key: getattr(holder, key) for key in ("__defaults__", "__kwdefaults__")}
    for name, value in attributes.items():
        value_path = (*path, name)
        is_code = callable(value) or hasattr(type(value), "__get__")
        origin = [getattr(value, key, None) for key in ("__module__", "__qualname__") if is_code]
        if origin == [module, ".".join(value_path)]:
            # Importing the module recreates this definition, so only its variables are needed.
            is_plain_class = inspect.isclass(value) and not issubclass(value, Enum)
            if inspect.isfunction(value) or is_plain_class:
                yield from _walk_variables(value, module, value_path)
        elif not _is_defined_elsewhere(name, value):
            yield Variable(module, value_path, value)


def _is_defined_elsewhere(name: str, value: Any) -> bool:
    """Return whether a value is a module, a descriptor, or a library's own constant."""
    if isinstance(value, ModuleType) or (hasattr(type(value), "__get__") and not callable(value)):
        return True
    home = vars(sys.modules.get(type(value).__module__, sys))
    return (
        home.get(name, MISSING) is value
        and find_owner(home.get("__file__") or "<frozen") is not Owner.USER
    )


def find_generators(values: Iterable[Any]) -> list[Any]:
    """Return the random generators that the values contain, at any depth."""
    found: list[Any] = []
    for value in values:
        with suppress(Exception):
            _pickle(value, found)
    return found


@contextmanager
def restoring_generators(generators: list[Any]) -> Iterator[None]:
    """Restore the generators' states on exit, so that every fit starts from the same states."""
    states = list(map(copy.deepcopy, generators))
    try:
        yield
    finally:
        for generator, before in zip(generators, states, strict=True):
            if isinstance(generator, random.Random):
                generator.setstate(before.getstate())
            elif isinstance(generator, np.random.RandomState):
                generator.set_state(before.get_state(legacy=False))
            else:
                generator.bit_generator.state = before.bit_generator.state


def _get_global_generator(index: int) -> Any:
    return GLOBAL_GENERATORS[index]


def _pickle(value: Any, generators: list[Any] | None = None) -> bytes:
    """Pickle a value with cloudpickle, replacing locks by new ones.

    If a list ``generators`` is given, the value's random generators are appended to it. Array data
    is then skipped for speed, so the returned bytes are incomplete.
    """

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if type(part) in _LOCKS:
                return _LOCKS[type(part)], ()
            if isinstance(part, GENERATORS) and not isinstance(part, random.SystemRandom):
                # The harness seeds the global generators, so refer to them instead of copying.
                for index in (0, 1):
                    if part is _get_global_generator(index):
                        return _get_global_generator, (index,)
                if generators is not None:
                    generators.append(part)
            return super().reducer_override(part)

    buffer_callback = None if generators is None else lambda _: False
    stream = io.BytesIO()
    Pickler(stream, protocol=5, buffer_callback=buffer_callback).dump(value)
    return stream.getvalue()


def _make_sendable(variable: Variable) -> Variable:
    """Return the variable, with a placeholder for its value if the value cannot be pickled."""
    try:
        _pickle(variable.value, [])
    except Exception as error:
        name = ".".join([variable.module, *variable.path])
        return variable._replace(value=_NotSent(f"{name} cannot be sent to a worker ({error})"))
    return variable


class _NotSent:
    """A placeholder for an unpicklable value. Any use of it raises ``NotSentError``."""

    def __init__(self, message: str) -> None:
        self._message = message

    def __reduce__(self) -> tuple[Any, ...]:
        return _NotSent, (self._message,)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise NotSentError(f"{self._message}; give n_jobs=1, or create it inside the method")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # pickle and NumPy probe for special attributes
            raise AttributeError(name)
        self._refuse()

    __call__ = __getitem__ = __setitem__ = __iter__ = __next__ = __len__ = __bool__ = _refuse
    __enter__ = __exit__ = __contains__ = __array__ = _refuse
