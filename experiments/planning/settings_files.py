"""Hashes the YAML files that configure a method."""

from collections.abc import Iterator
from pathlib import Path

from ...conf.catalog import FOLDER, catalog
from ..inputs.input import Input, Inputs, Kind, pack
from ..inputs.versions import PYTHON, settings_digest


def settings_files(method: str, config_dir: str | None) -> Inputs:
    """Return the hash of a method's YAML file, and of each file that it extends."""

    def find_files(name: str, seen: tuple[str, ...]) -> Iterator[Path]:
        # A file in the user's config folder takes precedence over the built-in one.
        for folder in (config_dir, FOLDER):
            if not folder:
                continue
            path = Path(folder, "method", f"{name}.yaml")
            if path.is_file():
                yield path.absolute()
                break
        for base in catalog("method", config_dir).get(name, {}).get("defaults", []):
            if isinstance(base, str) and base not in seen:
                yield from find_files(base, (*seen, base))

    paths = find_files(method, ())
    return PYTHON | pack(Input(Kind.SETTINGS, str(path), settings_digest(path)) for path in paths)
