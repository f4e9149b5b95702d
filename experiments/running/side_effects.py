"""Keep a method's version unchanged when its own fits modify a list or cache that it uses.

The version of a method given as a Python object is a hash of the values that the object uses. If
those values differ after a run, the run's own fits changed them, so the new hash is registered as
an alias of the old one. A change that the user makes between runs gives a third hash, and makes the
records stale as usual.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..config.settings import Settings
from ..inputs.objects import BEFORE_FITS, ObjectFingerprint

# The objects that recently changed their own state. Several of them may share one cache.
_self_changing: deque[Any] = deque(maxlen=16)


@contextmanager
def ignoring_side_effects(sweep: Iterable[Settings] = ()) -> Iterator[None]:
    """Keep the versions of a sweep's objects, even if the enclosed code modifies their state."""
    roots = {id(root): root for root in _self_changing}
    methods = [settings.method for settings in sweep]
    for given in {method.given for method in methods if method.given}:
        # Building a model may have changed the object's state since it was passed to `run`.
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
            now = ObjectFingerprint(old.root).current
            if now != old.current:
                BEFORE_FITS[now] = old.digest, old.imports
                if not any(root is old.root for root in _self_changing):
                    _self_changing.append(old.root)
