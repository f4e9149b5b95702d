"""The version of the YAML files behind a method."""

from collections.abc import Iterator
from pathlib import Path

from ...conf.catalog import FOLDER, catalog
from ..inputs.input import Input, Inputs, Kind, pack
from ..inputs.versions import PYTHON, settings_digest


def settings_files(method: str, config_dir: str | None) -> Inputs:
    """Return the version of the YAML file of a method, and of each file that it extends."""

    def files(name: str, seen: tuple[str, ...]) -> Iterator[Path]:
        places = (
            Path(folder, "method", f"{name}.yaml") for folder in (config_dir, FOLDER) if folder
        )
        yield from [path.absolute() for path in places if path.is_file()][:1]
        for base in catalog("method", config_dir).get(name, {}).get("defaults", []):
            if isinstance(base, str) and base not in seen:
                yield from files(base, (*seen, base))

    paths = files(method, ())
    return PYTHON | pack(Input(Kind.SETTINGS, str(path), settings_digest(path)) for path in paths)
