"""Decode a file's bytes into arrays or tables. Each format is a module; see ``base.Format``."""

import pkgutil
from importlib import import_module
from typing import Any, cast

from ...problem import DataError
from ..files import File
from .base import Contents, Format, ReadOptions
from .delimited.reader import read_text
from .unread import refuse_unread

_MODULES = [import_module(f".{m.name}", __name__) for m in pkgutil.iter_modules(__path__)]
# A format that refines another, as h5ad does HDF5, must be tried first.
_MODULES.sort(key=lambda module: not getattr(module, "REFINES", False))
FORMATS = [cast(Format, module) for module in _MODULES if hasattr(module, "claims")]
SUFFIXES = {suffix for form in FORMATS for suffix in form.SUFFIXES}


def format_of(content: bytes) -> Format | None:
    """Return the format that recognises the content, or None, as for a text table."""
    return next((form for form in FORMATS if form.claims(content)), None)


def read_contents(file: File, how: ReadOptions | None = None) -> Contents:
    """Read a file's arrays and tables.

    The content decides the format. The suffix is used only in error messages.
    """
    content, suffix = file.read(), file.path.suffix.lower()
    if (form := format_of(content)) is None:
        refuse_unread(file, content)
    try:
        return (form.read if form else read_text)(file, content, how or ReadOptions())
    except DataError as error:
        if form is None and suffix in SUFFIXES and "is not read" not in str(error):
            raise DataError(
                f"{file} is cut off, damaged or not a {suffix} file ({error})"
            ) from error
        raise
    except NotImplementedError as error:
        raise DataError(
            f"{file} uses a part of its format that is not read ({error}); save its points as "
            "CSV, or with numpy.save"
        ) from error
    except Exception as error:  # each library fails on a broken file in many ways
        if form is None:
            raise
        raise DataError(
            f"{file} is cut off, damaged or not a {suffix or 'known'} file ({error})"
        ) from error


def read_arrays(file: File) -> dict[str, Any]:
    """Return a file's arrays by name. The fields of structs and groups get dotted names."""
    return read_contents(file).items
