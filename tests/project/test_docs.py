"""The figures and lists in the docs follow from the committed records."""

import re
from importlib import import_module

import pytest

from helpers import ROOT
from maintenance.bundled_files import comparisons, photos, views_accuracy
from rcur.conf.catalog import catalog
from rcur.experiments import load_results
from rcur.experiments.paper.selection import has_table_groups
from rcur.experiments.paper.verdict_counts import count_verdicts, is_quoted, public_code_line
from rcur.experiments.paper.verdict_tables import summary_table
from rcur.experiments.paper.verdicts import compare_released
from rcur.experiments.records.store import Store
from rcur.experiments.reporting.paper import load_findings

README = (ROOT / "README.md").read_text("utf-8")
REPRODUCTION = (ROOT / "docs/reproduction.md").read_text("utf-8")
LEADERBOARD = (ROOT / "docs/leaderboard.md").read_text("utf-8")
DIFFERENCES = (ROOT / "docs/differences.md").read_text("utf-8")


@pytest.fixture(scope="module")
def findings():
    return load_findings(None)


def table_rows(text, heading):
    """The body of the first table under a heading."""
    lines = re.search(rf"# {heading}\n.*?\n(\|.*?)\n\n", text + "\n", re.S)[1].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def test_every_mean_covers_every_problem_of_the_paper(findings):
    ours = findings.comparison
    assert len(ours) == 277
    assert (ours["problems"] == ours["total"]).all()
    rcur = ours[ours["method"] == "rcur"]
    assert set(rcur.query("dataset == 'hopkins'")["fewest_trials"]) == {10}
    assert {config.recipe for config in rcur["config"]} == {"paper"}
    assert all(map(has_table_groups, rcur.query("dataset == 'yaleb'")["config"]))


def test_the_readmes_verdict(findings):
    counts = count_verdicts(findings.comparison[~is_quoted(findings.comparison)])
    assert f"of {counts.cells} published means, {counts.in_words()}" in " ".join(README.split())


def test_the_counts_of_verdicts(findings):
    [table] = summary_table(findings.comparison)
    expected = [[cell.text for cell in row] for row in table.panels[0].rows]
    assert table_rows(DIFFERENCES, "The verdict") == expected


def test_the_line_on_the_public_code(findings):
    [line] = public_code_line(compare_released(findings.cells))
    assert line in DIFFERENCES.replace("`", "")


def test_each_claim_has_a_row(findings):
    claims = [row[0] for row in table_rows(DIFFERENCES, "The claims")]
    assert claims == list(dict.fromkeys(outcome.claim for outcome in findings.claims))


def test_the_first_table_on_the_page_of_the_reproduction(findings):
    cells = findings.comparison.query("table == 1 and group in ['C2', 'T2']")
    shown = re.findall(r"(\d+\.\d\d) [ <>?]\(", REPRODUCTION)
    assert sorted(shown) == sorted(f"{mean:.2f}" for mean in cells["mean"])


@pytest.mark.parametrize(
    "page", [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.fixture(scope="module")
def reference():
    return load_results(ROOT / "results")


def test_the_claim_for_the_test_sets(reference):
    methods = comparisons()["test_sets"]["methods"]
    means = reference.table(methods, "wide:group=test").frame.set_index("method")
    assert f"lowest mean error of the {len(means)} methods" in LEADERBOARD
    assert means["error_pct"].nsmallest(2).index.tolist() == ["auto", "umap:tuned"]
    test, two = (
        reference.paired("auto", "umap:tuned", "wide:group=test"),
        means.loc[["auto", "umap:tuned"]],
    )
    errors, times = table_rows(LEADERBOARD.replace("−", "-"), "The ten test sets")
    assert errors[1:] == [
        *(f"{error:.2f}" for error in two["error_pct"]),
        f"{test.difference:.2f}",
        f"{test.low:+.2f} to {test.high:+.2f}",
        f"{test.wins} and {test.losses}",
    ]
    assert times[1:3] == [f"{seconds:.2f}" for seconds in two["seconds"]]


def test_our_methods_rivals_are_the_best_other_methods(reference):
    motion, tuned = comparisons()["motion"]["methods"], comparisons()["test_sets"]["methods"]
    of_views = "multi_view,gmc:tuned,coreg:tuned,lmvsc:tuned,spectral,lsr,kmeans"
    questions = [
        (tuned, "wide:group=test", "auto"),
        (photos(reference)["methods"], "cifar100", "auto"),
        (of_views, "multi_view:group=development", "multi_view"),
        (of_views, "multi_view:group=test", "multi_view"),
        (motion, "hopkins", "rcur_motion"),
        (motion, "kt3dmoseg", "rcur_motion"),
    ]
    rows = table_rows((ROOT / "docs/beyond.md").read_text("utf-8"), "Our own methods")
    for row, (methods, data, ours) in zip(rows, questions, strict=True):
        means = reference.table(methods, data).frame
        errors = means.set_index(means["method"].str.partition(":")[0])["error_pct"]
        best = errors.drop([ours, "rcur_plus"], errors="ignore").idxmin()
        titles = [catalog("method")[name]["title"] for name in (ours, best)]
        assert row[1:5] == [titles[0], f"{errors[ours]:.2f}", titles[1], f"{errors[best]:.2f}"]


def test_the_figures_for_several_views(reference):
    rows = table_rows((ROOT / "docs/multi-view.md").read_text("utf-8"), "Accuracy")
    shown = [[cell.strip("*") for cell in row[1:]] for row in rows]
    assert shown == views_accuracy(reference).map("{:.1f}".format).to_numpy().tolist()


@pytest.mark.parametrize(
    "page", ["README.md", "docs/multi-view.md", "docs/paper.md", "docs/rcur-auto.md"]
)
def test_a_pages_example_prints_what_it_shows(page, capsys):
    text = (ROOT / page).read_text("utf-8")
    code, shown = re.search(r"```python\n(.*?)```\s+```text\n(.*?)```", text, re.S).groups()
    exec(code, {})
    assert capsys.readouterr().out.strip() == shown.strip()


def test_the_api_page_has_the_public_names():
    listed = set(re.findall(r"`(rcur[\w.]+)`", (ROOT / "docs/api.md").read_text("utf-8")))
    modules = map(import_module, ("rcur", "rcur.baselines", "rcur.experiments"))
    assert {f"{module.__name__}.{name}" for module in modules for name in module.__all__} <= listed


def test_the_figures_for_motions(reference):
    arguments = comparisons()["motion"]
    means = reference.table(**arguments).frame.pivot(
        index="method", columns="dataset", values="error_pct"
    )
    text = means[arguments["datasets"].split(",")].map("{:.2f}".format)
    rows = table_rows((ROOT / "docs/rcur-motion.md").read_text("utf-8"), "Accuracy")
    assert [row[1:4] for row in rows] == text.loc[
        ["rcur_motion", "rcur_plus", "rcur:recipe=released"]
    ].T.to_numpy().tolist()


def test_the_figures_for_faces(reference):
    rows = table_rows((ROOT / "docs/rcur-auto.md").read_text("utf-8"), "Accuracy")
    for data, pair in (("yaleb", rows[:2]), ("yaleb:size=48x42", rows[2:])):
        groups = [f"{data}:group={size}" for size in (2, 3, 5, 8, 10, 38)]
        means = reference.table("auto,rcur_plus", groups).frame
        for method, row in zip(("auto", "rcur_plus"), pair, strict=True):
            assert row[1:] == [
                f"{e:.2f}" for e in means.loc[means["method"] == method, "error_pct"]
            ]


@pytest.mark.parametrize("folder", ["results", "tests/data/format_3"])
def test_committed_records_name_no_file_of_a_machine(folder):
    assert not any('"file ' in code for code in set(Store(ROOT / folder).read()["code"]))
