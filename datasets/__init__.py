"""Data set loaders, which read files and return ``Problem(name, group, X, labels)`` objects.

Names are imported on first use, since some loaders need libraries that are slow to import.
"""

import lazy_loader

# __init__.pyi lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
