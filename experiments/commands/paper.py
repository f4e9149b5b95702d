"""``rcur paper``: write the paper's tables and figures as one LaTeX document, from records."""

from argparse import Namespace

from ..output.files import replace_files
from ..paper.contents import paper_exhibits
from ..paper.document import document_files
from ..paper.last_screen import paragraph
from ..records.store import Store
from ..reporting.paper import load_findings
from . import parse_settings


def main(args: Namespace) -> int:
    """Write paper/paper.tex and its figures in the results folder."""
    settings = parse_settings(args.settings, "results_dir", "data_dir")
    store = Store(settings.get("results_dir", "outputs"))
    if not store.files():
        print(f"{store.folder} holds no records, so this uses the bundled results.")
    findings = load_findings(store)
    exhibits = paper_exhibits(findings, settings.get("data_dir"))
    folder = store.folder / "paper"
    replace_files(folder, document_files(findings, exhibits))
    print(paragraph(findings.verdict_sentences()))
    for exhibit in exhibits:
        if isinstance(exhibit.content, str):
            print(exhibit.content)
    print(f"\nWrote {folder / 'paper.tex'} and its figures. To compile them:")
    print(f"    cd {folder} && pdflatex paper.tex")
    return 0
