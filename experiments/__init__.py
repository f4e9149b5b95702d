"""The harness: run methods on data sets, store each fit, and compare the results.

Names are imported on first use, so that the command line starts at once.
"""

import lazy_loader

# __init__.pyi lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
