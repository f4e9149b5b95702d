"""Seeds the global random generators, which a method may use instead of a ``random_state``."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

# The generators behind random.random and np.random.random. Each fit seeds them, so a copied or
# unpickled model must refer to the generators of its own process, and not to copies.
GLOBAL_GENERATORS = tuple(vars(module)["random"].__self__ for module in (random, np.random))


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators of Python, NumPy and, if loaded, PyTorch. Restore them on exit."""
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
