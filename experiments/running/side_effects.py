"""A method that fills a list or a cache of its notebook is still the same method afterwards.

The version of a program's object is a hash of the values that it uses. If those differ after a
run, the run's own fits have changed them, so the new hash stands for the old one. A change that
the user makes between two runs gives yet another hash, and counts as usual.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..config.settings import Settings
from ..inputs.objects import BEFORE_FITS, ObjectFingerprint

# The objects that have changed their own state lately. Several may share one cache.
_self_changing: deque[Any] = deque(maxlen=16)


@contextmanager
def ignoring_side_effects(sweep: Iterable[Settings] = ()) -> Iterator[None]:
    """Keep the versions of a sweep's objects, whatever the enclosed code does to their state."""
    roots = {id(root): root for root in _self_changing}
    methods = [settings.method for settings in sweep]
    for given in {method.given for method in methods if method.given}:
        # Building a model may have changed the state since the object was handed over.
        given.definition = ObjectFingerprint(given.definition.root)
        roots[id(given.definition.root)] = given.definition.root
    for method in methods:
        arguments = method.given.payload.content[1] | dict(method.changes) if method.given else {}
        roots |= {id(value): value for value in arguments.values() if callable(value)}
    before = [ObjectFingerprint(root) for root in roots.values()]
    try:
        yield
    finally:
        for old in before:
            if (now := ObjectFingerprint(old.root).current) != old.current:
                BEFORE_FITS[now] = old.digest, old.imports
                if not any(root is old.root for root in _self_changing):
                    _self_changing.append(old.root)
