"""The global random generators, from which a method may draw without being asked."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

# Each fit seeds these, so a copy of a model, or a worker, must go on using its process's own.
GLOBAL_GENERATORS = tuple(vars(module)["random"].__self__ for module in (random, np.random))


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed Python's, NumPy's and, if it is loaded, PyTorch's. Afterwards they go on as before."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state()
    random.seed(seed)
    np.random.seed(seed)
    if torch:
        torch.manual_seed(seed)
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
        if torch:
            torch.set_rng_state(states[2])
