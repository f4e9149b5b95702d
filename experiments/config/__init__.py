"""Convert a command line, or the arguments of ``run``, to ``Settings``.

Hydra's config objects are used only within this package.
"""
