"""Subspace clustering with robust CUR similarity matrices.

Public names are imported on first use, so the command line starts without NumPy.
"""

from pathlib import Path

import lazy_loader

__version__ = "0.7.0"

# In a checkout, baselines/, datasets/, experiments/ and conf/ stand beside this folder.
# A wheel has them inside it.
_here = Path(__file__).resolve().parent
if not (_here / "conf").is_dir():
    __path__.append(str(_here.parent))

# __init__.pyi lists the names.
__getattr__, _, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name not in ("baselines", "datasets", "experiments")]


def __dir__() -> list[str]:
    return [*_names, "__version__"]
