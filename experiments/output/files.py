"""Writes generated files to a folder, and removes the stale files of earlier runs."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..records.atomic import write_atomically
from ..tables.latex import ON_A_PAGE, latex
from ..tables.table import MARK, Table

_MANIFEST = ".files"  # lists the files that were last written
_FLOATS_PER_FLUSH = 8  # LaTeX fails if too many floats are waiting to be placed
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs}
\renewcommand{\thetable}{R\arabic{table}}
"""


def replace_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write the files, and delete previously generated files that are not among them.

    A stale file could otherwise be mistaken for a new one. The user's own files are kept.
    """
    earlier = set()
    try:
        earlier = {Path(name).name for name in (folder / _MANIFEST).read_text("utf-8").splitlines()}
    except FileNotFoundError:  # earlier releases wrote no manifest, but marked each table
        tables = [*folder.glob("*.tex"), *folder.glob("*.md")] if folder.name == "tables" else []
        earlier = {path.name for path in tables if MARK.encode() in path.read_bytes()[:80]}
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    for name, content in {_MANIFEST: "\n".join(files), **files}.items():
        write_if_changed(folder / name, content)


def write_if_changed(path: Path, content: str | bytes) -> None:
    """Write a file only if the content differs, to avoid disturbing a running LaTeX process."""
    encoded = content.encode() if isinstance(content, str) else content
    with suppress(OSError):
        if path.read_bytes() == encoded:
            return
    write_atomically(path, encoded)


def write_table_files(folder: Path, tables: list[Table]) -> None:
    """Write each table to tables/, and tables.tex, a document that includes all the tables."""
    files = {}
    for table in tables:
        files[f"{table.name}.tex"] = latex(table, ON_A_PAGE)
        files[f"{table.name}.md"] = table.markdown()
    replace_files(folder / "tables", files)
    if tables:
        inputs = [rf"\input{{tables/{table.name}.tex}}" for table in tables]
        write_if_changed(folder / "tables.tex", latex_document(inputs))


def latex_document(floats: list[str]) -> str:
    """Return a LaTeX document of the given floats, or of the lines that input the floats."""
    lines = [
        text + (r"\clearpage" if count % _FLOATS_PER_FLUSH == 0 else "")
        for count, text in enumerate(floats, 1)
    ]
    return "\n".join([_PREAMBLE + r"\begin{document}", *lines, "\\end{document}\n"])
