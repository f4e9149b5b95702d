"""Sphinx's settings. `make docs` copies the pages to build/manual, and builds them there."""

import pkgutil
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import rcur

project = "RCUR"
release = rcur.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
]
exclude_patterns = ["scripts"]
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
html_math_renderer = "mathml"  # which browsers set themselves, with no script and no network
highlight_language = "text"

autodoc_default_options = {"members": True}
autodoc_typehints = "none"  # the docstrings give them in words
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False

sphinx_gallery_conf = {
    "examples_dirs": "scripts",
    "gallery_dirs": "docs/gallery",
    "filename_pattern": r"\.py",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "notebook_extensions": set(),
    "write_computation_times": False,
    "capture_repr": (),
    "image_srcset": ["2x"],
    "abort_on_example_error": True,
}

html_theme = "pydata_sphinx_theme"
html_title = f"RCUR {release}"
html_show_sourcelink = False
html_show_copyright = False

_API_ROW = r"(?m)^\| `(rcur[\w.]+)`"
# Each page's place in the site. It stands here, so that the pages stay plain Markdown.
_CHILDREN = {
    "index": "Reproduce:docs/reproduction Benchmark:docs/benchmark-your-method "
    "Cluster:docs/own-data Methods:docs/rcur Gallery:docs/gallery/index API:docs/api "
    "Glossary:docs/glossary Contribute:CONTRIBUTING Changes:CHANGELOG",
    "docs/reproduction": "differences running data performance",
    "docs/benchmark-your-method": "your-method comparing paper sharing leaderboard",
    "docs/own-data": "reading-files multi-view library",
    "docs/rcur": "rcur-auto rcur-motion rcur-plus baselines",
    "CONTRIBUTING": "docs/development",
}


def _for_the_site(app: Any, page: str, source: list[str]) -> None:
    """Make the links of the checkout lead to the site's pages."""
    text = source[0].replace("README.md", "index.md")
    text = re.sub(r"(gallery/\w+)\.py\)", r"\1.rst)", text).replace(
        "gallery/)", "gallery/index.rst)"
    )
    text = re.sub(r'```(\w+) title="(.*?)"', r"```{code-block} \1\n:caption: \2", text)
    if page == "docs/api":  # each name gets a page, and its row a link to that
        text = re.sub(_API_ROW, r"| {py:obj}`\1`", text)
        text += "\n```{toctree}\n:hidden:\n:glob:\napi/*\n```\n"
    if page in _CHILDREN:
        entries = [re.sub(r"(\w+):(.*)", r"\1 <\2>", entry) for entry in _CHILDREN[page].split()]
        text += "\n".join(["", "```{toctree}", ":hidden:", *entries, "```"])
    if page.startswith("results/"):
        text = f"---\norphan: true\n---\n# {page}\n\n{text}"
    source[0] = text


def _write_api_pages(app: Any) -> None:
    """Write a page for each name that docs/api.md lists."""
    folder = Path(app.srcdir, "docs/api")
    folder.mkdir(exist_ok=True)
    for name in re.findall(_API_ROW, folder.with_suffix(".md").read_text("utf-8")):
        kind = "class" if isinstance(pkgutil.resolve_name(name), type) else "function"
        title = name.rpartition(".")[2]
        (folder / f"{name}.rst").write_text(
            f"{title}\n{'=' * len(title)}\n\n.. auto{kind}:: {name}\n"
        )


def _as_mathml(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f"<p>{mathml}</p>" if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Any) -> None:
    """Called by Sphinx."""
    app.connect("builder-inited", _write_api_pages)
    app.connect("source-read", _for_the_site)
    app.add_html_math_renderer("mathml", (_as_mathml, None), (_as_mathml, None))
