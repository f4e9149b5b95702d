"""Sphinx's settings. `make docs` copies the pages to build/manual, and builds them there."""

import pkgutil
import re
from functools import partial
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
html_static_path = ["static"]
html_css_files = ["site.css"]
# Parts of one page would have an empty list of pages on the left.
_SINGLE_PAGES = ("docs/reproduction", "docs/rcur", "docs/tables-and-figures", "docs/differences")
html_sidebars: dict[str, list[str]] = {page: [] for page in (*_SINGLE_PAGES, "results/**")}
# Wide tables also need the space on the right. Pages in results/ get it by their front matter.
html_theme_options = {
    "header_links_before_dropdown": 7,
    "secondary_sidebar_items": {"**": ["page-toc"], "docs/tables-and-figures": []},
}
_FRONT_MATTER = "---\norphan: true\nhtml_theme.sidebar_secondary.remove: true\n---"

_API_ROW = r"(?m)^\| `(rcur[\w.]+)`"
# Each page's place in the site. It stands here, so that the pages stay plain Markdown.
_CHILDREN = {
    "index": "Reproduce:docs/reproduction Algorithm:docs/rcur Tables:docs/tables-and-figures "
    "Claims:docs/differences Sweeps:docs/running Beyond:docs/beyond Reference:docs/api",
    "docs/running": "data performance",
    "docs/beyond": "benchmark-your-method your-method comparing paper baselines leaderboard "
    "own-data reading-files library rcur-auto rcur-motion rcur-plus multi-view sharing "
    "Gallery:gallery/index",
    "docs/api": "glossary Contributing:../CONTRIBUTING Changes:../CHANGELOG",
    "CONTRIBUTING": "docs/development",
}
# The site shows a table where a line starts with a link to it, under one of these names.
_TABLE_LINK = r"(?m)^\[(Table \d)\]\(\.\./(results/tables/\w+\.md)\), and \[its(.*)"


def _inline_table(app: Any, link: re.Match[str]) -> str:
    """Return the Markdown of a linked table, followed by the rest of the link's line."""
    table = Path(app.srcdir, link[2]).read_text("utf-8").partition("\n")[2]
    return f"**{link[1]}.** {table}\nSee [its{link[3]}"


def _result_title(page: str) -> str:
    """Return a title for a generated table, whose Markdown has none."""
    name = page.rpartition("/")[2]
    if number := re.match(r"table(\d)_", name):
        return f"Table {number[1]}"
    if number := re.match(r"comparison_table(\d)", name):
        return f"Table {number[1]}, beside the published values"
    folder = page.split("/")[1]
    words = name if folder == "tables" else f"{folder}: {name}"
    return words.replace("_", " ").capitalize()


def _for_the_site(app: Any, page: str, source: list[str]) -> None:
    """Make the links of the checkout lead to the site's pages."""
    text = source[0].replace("README.md", "index.md")
    text = re.sub(_TABLE_LINK, partial(_inline_table, app), text)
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
        text = f"{_FRONT_MATTER}\n# {_result_title(page)}\n\n{text}"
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
