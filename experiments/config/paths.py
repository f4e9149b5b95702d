"""Quote paths in Hydra overrides, and make the user's modules importable."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from hydra.core.override_parser.types import Quote, QuotedString

from .keys import Form, has_form

_added: list[str] = []  # the folders that this module has added to sys.path
_QUOTED = re.compile(r"""(['"]).*\1""")


def quoted(path: object) -> str:
    """Quote a path for use in an override. Hydra would reject or split at spaces and commas."""
    return QuotedString(str(path), Quote.single).with_quotes()


def quote_paths(overrides: Sequence[str], multirun: bool) -> list[str]:
    """Quote the override values that are paths. In a sweep, commas separate several files."""
    result = []
    for override in overrides:
        key, equals, value = override.partition("=")
        if not equals and not key.startswith("~"):
            raise ValueError(f"{override!r} is not valid; write settings as key=value")
        if has_form(key, Form.PATH) and value != "null" and not _QUOTED.fullmatch(value):
            # A comma is part of the name if a file with that whole name exists.
            is_list = multirun and key.endswith("path") and not Path(value).expanduser().exists()
            paths = value.split(",") if is_list else [value]
            override = f"{key}={','.join(map(quoted, paths))}"
        result.append(override)
    return result


def allow_imports_from(config_dir: str | None) -> None:
    """Add ``config_dir`` and the working directory to ``sys.path``, for ``_target_`` imports."""
    if config_dir is not None:
        folders = [os.path.abspath(config_dir), os.getcwd()]
        # Remove the folders that an earlier run added.
        sys.path[:] = [folder for folder in sys.path if folder not in _added]
        _added[:] = [folder for folder in folders if folder not in sys.path]
        sys.path += _added
