"""Writes generated files to a folder, in place of those that were generated there before."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..records.atomic import write_atomically
from ..tables.latex import ON_A_PAGE, latex
from ..tables.table import MARK, Table

_LIST = ".files"  # the names that were last written
_FLOATS_AT_ONCE = 8  # LaTeX fails if too many wait for a place
_PAGE = r"""\documentclass{article}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs}
\renewcommand{\thetable}{R\arabic{table}}
"""


def replace_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write these, and remove the others of ours, so that none of them is taken for new."""
    earlier = set()
    try:
        earlier = {Path(name).name for name in (folder / _LIST).read_text("utf-8").splitlines()}
    except FileNotFoundError:  # earlier releases listed no tables, but marked them
        tables = [*folder.glob("*.tex"), *folder.glob("*.md")] if folder.name == "tables" else []
        earlier = {path.name for path in tables if MARK.encode() in path.read_bytes()[:80]}
    for name in earlier - files.keys():
        (folder / name).unlink(missing_ok=True)
    for name, content in {_LIST: "\n".join(files), **files}.items():
        write_if_changed(folder / name, content)


def write_if_changed(path: Path, content: str | bytes) -> None:
    """Write a file unless it has this content, which spares the disk and a running LaTeX."""
    encoded = content.encode() if isinstance(content, str) else content
    with suppress(OSError):
        if path.read_bytes() == encoded:
            return
    write_atomically(path, encoded)


def write_table_files(folder: Path, tables: list[Table]) -> None:
    """Write tables/, and tables.tex, a document that holds them."""
    files = {}
    for table in tables:
        files[f"{table.name}.tex"] = latex(table, ON_A_PAGE)
        files[f"{table.name}.md"] = table.markdown()
    replace_files(folder / "tables", files)
    if tables:
        inputs = [rf"\input{{tables/{table.name}.tex}}" for table in tables]
        write_if_changed(folder / "tables.tex", latex_document(inputs))


def latex_document(floats: list[str]) -> str:
    """Return a document of these floats, or of the lines that input them."""
    lines = [
        text + (r"\clearpage" if count % _FLOATS_AT_ONCE == 0 else "")
        for count, text in enumerate(floats, 1)
    ]
    return "\n".join([_PAGE + r"\begin{document}", *lines, "\\end{document}\n"])
