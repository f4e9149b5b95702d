"""Takes a program's object to a worker, with the values that the program has set in its modules.

A worker imports the user's modules for their code. It then gets the program's own value of each
of their variables, class attributes and default arguments.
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
    """A value, and the attributes that lead to it from a module."""

    module: str
    path: tuple[str, ...]
    value: Any


class NotSentError(SystemExit):
    """A fit has used a value that could not be sent. No ``except Exception`` may hide that."""


class Payload:
    """An object that travels as bytes, which are opened in the method's workspace."""

    def __init__(self, content: Any, title: str) -> None:
        self._content, self._title = content, title
        self._packed: bytes | None = None
        self.has_travelled = False

    def __getstate__(self) -> dict[str, Any]:
        if self._packed is None:
            try:
                variables = list(map(_sendable, self._variables))
                self._packed = _pickled((self._content, variables))
            except Exception as error:
                raise ValueError(
                    f"{self._title} cannot be sent to a worker ({error}); give n_jobs=1"
                ) from error
        return {"_title": self._title, "_packed": self._packed, "has_travelled": True}

    @property
    def content(self) -> Any:
        """The object. In a worker, the first look also sets the modules' values."""
        if not hasattr(self, "_content"):
            self._content, self._variables = cloudpickle.loads(self._packed)
            for module, (*path, name), value in self._variables:
                setattr(reduce(getattr, path, import_module(module)), name, value)
        return self._content

    @cached_property
    def _variables(self) -> list[Variable]:
        names = ImportGraph(ObjectFingerprint(self._content).imports).files
        return collect_variables(sys.modules[name] for name in names if name in sys.modules)

    @cached_property
    def generators(self) -> list[Any]:
        """The random generators that the object, or one of its modules, holds."""
        return find_generators([self.content, *(variable.value for variable in self._variables)])


def collect_variables(modules: Iterable[ModuleType]) -> list[Variable]:
    """Return all that these modules hold, apart from the code that importing them defines."""
    return [found for module in modules for found in _held_by(module, module.__name__, ())]


def _held_by(holder: Any, module: str, path: tuple[str, ...]) -> Iterator[Variable]:
    held = {k: v for k, v in vars(holder).items() if k[:2] != "__" and k != "_abc_impl"}
    if inspect.isfunction(holder):
        held |= {key: getattr(holder, key) for key in ("__defaults__", "__kwdefaults__")}
    for name, value in held.items():
        place, is_code = (*path, name), callable(value) or hasattr(type(value), "__get__")
        origin = [getattr(value, key, None) for key in ("__module__", "__qualname__") if is_code]
        if origin == [module, ".".join(place)]:
            if inspect.isfunction(value) or (
                inspect.isclass(value) and not issubclass(value, Enum)
            ):
                yield from _held_by(value, module, place)
        elif not _is_defined_elsewhere(name, value):
            yield Variable(module, place, value)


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
    """Return the random generators that these values hold, at any depth."""
    found: list[Any] = []
    for value in values:
        with suppress(Exception):
            _pickled(value, found)
    return found


@contextmanager
def restoring_generators(generators: list[Any]) -> Iterator[None]:
    """Put generators back afterwards, so that each fit finds them as the program has them."""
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


def _global_generator(place: int) -> Any:
    return GLOBAL_GENERATORS[place]


def _pickled(value: Any, generators: list[Any] | None = None) -> bytes:
    """Return a value as bytes, or with ``generators``, only add its generators to those."""

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if type(part) in _LOCKS:
                return _LOCKS[type(part)], ()
            if isinstance(part, GENERATORS) and not isinstance(part, random.SystemRandom):
                for place in (0, 1):  # the harness seeds these, so they must stay what they are
                    if part is _global_generator(place):
                        return _global_generator, (place,)
                if generators is not None:
                    generators.append(part)
            return super().reducer_override(part)

    skips_arrays = None if generators is None else lambda _: False
    Pickler(stream := io.BytesIO(), protocol=5, buffer_callback=skips_arrays).dump(value)
    return stream.getvalue()


def _sendable(variable: Variable) -> Variable:
    try:
        _pickled(variable.value, [])
    except Exception as error:
        name = ".".join([variable.module, *variable.path])
        return variable._replace(value=_NotSent(f"{name} cannot be sent to a worker ({error})"))
    return variable


class _NotSent:
    """Stands for a value in a worker, and ends the fit that uses it."""

    def __init__(self, message: str) -> None:
        self._message = message

    def __reduce__(self) -> tuple[Any, ...]:
        return _NotSent, (self._message,)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise NotSentError(f"{self._message}; give n_jobs=1, or make it within the method")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # pickle and NumPy ask for those
            raise AttributeError(name)
        self._refuse()

    __call__ = __getitem__ = __setitem__ = __iter__ = __next__ = __len__ = __bool__ = _refuse
    __enter__ = __exit__ = __contains__ = __array__ = _refuse
