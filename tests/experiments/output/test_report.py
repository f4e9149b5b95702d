import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
import scipy.io

from helpers import write_hopkins, write_method, write_yale
from rcur.conf.catalog import catalog
from rcur.datasets import make_subspaces

CHROMIUM = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)


@pytest.mark.slow
def test_a_partial_run_with_the_data_at_hand(rcur):
    write_hopkins("data")
    write_yale("data", [1, 2], 8, (12, 10))
    rcur("run", "-m", "dataset=hopkins,yaleb", "trials=1")
    assert rcur("report")[0] == 0
    page = Path("outputs/report.html").read_text()
    assert page.index("published means") < page.index("<table")
    assert "cover only part" in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    for name in ("hopkins_by_sampler", "two_lines", "median_of_draws", "data_tracks", "data_faces"):
        assert {path.suffix for path in Path("outputs/figures").glob(f"{name}.*")} == {
            ".pdf",
            ".png",
        }


@pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium on the PATH")
@pytest.mark.slow
def test_problems_sort_in_a_browser(rcur, tmp_path):
    own = write_method(
        tmp_path / "own", "guessing", "if len(X) % 2: return np.arange(len(X)) // 99"
    )
    rcur("run", "dataset=simulated", "trials=1", *own)
    rcur("run", "dataset=simulated", "trials=1", "limit=3")
    rcur("report")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=offline)
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.goto(Path("outputs/report.html").resolve().as_uri())

        def column(number):
            return page.locator(f".sortable tbody td:nth-child({number})").all_text_contents()

        assert len(set(column(4))) > 9
        assert column(4) == sorted(column(4), key=float, reverse=True)
        page.get_by_role("button", name="guessing").click()
        assert column(4) == sorted(column(4), key=float)
        page.get_by_role("button", name="Problem").click()
        assert column(1) == sorted(column(1))
        page.get_by_role("button", name="RCUR").click()
        assert all(column(5)[:3])
        assert not any(column(5)[3:])
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        browser.close()


@pytest.mark.slow
def test_a_users_method_joins_the_leaderboard(rcur, tmp_path, monkeypatch):
    Path("data").mkdir()
    X, labels = make_subspaces(2, 2, 9, 20, random_state=0)
    scipy.io.savemat("data/lung_small.mat", {"X": X, "Y": labels})
    write_method(tmp_path / "own", "joining", "pass", "title: Mine")
    monkeypatch.setattr("rcur.experiments.commands.leaderboard.find_spec", lambda _: None)
    shown = {"auto", "ensc", "joining", "kmeans", "ssc", "umap"}  # all would take a minute

    def smaller_catalog(group, *folder):
        return {k: v for k, v in catalog(group, *folder).items() if group != "method" or k in shown}

    monkeypatch.setattr("rcur.experiments.commands.leaderboard.catalog", smaller_catalog)
    code, out, err = rcur(
        "leaderboard", "-cd", "own", "limit=1", "trials=1", "n_jobs=1", "data_dir=data"
    )
    assert code == 0
    assert "suite is incomplete" in err
    assert "NMI" in out
    table = Path("outputs/tables/suite_leaderboard.md").read_text()
    assert table.index("| RCURAuto |") < table.index("| Mine |")
    assert "| NMI | ARI |" in table
    assert "| EnSC |" in table
    assert Path("outputs/figures/suite_leaderboard.png").exists()
    assert "Leaving out umap" in err
    assert "Leaving out the wide sets" in err
    tuning = pd.read_csv("outputs/leaderboard/suite/tuned.csv", index_col="method")
    assert tuning.loc[["ssc", "kmeans", "auto"], "settings"].tolist() == [3, 2, 1]


@pytest.mark.slow
def test_scattering_features_serve_any_method(rcur):
    assert (
        rcur(
            "run",
            "dataset=digits",
            "limit=1",
            "dataset.per_digit=9",
            "features=scattering",
            "method=tsc",
        )[0]
        == 0
    )
    assert "features=scattering" in Path("outputs/tables/digits_all_methods.md").read_text()


def test_a_report_on_other_data_says_nothing_of_the_paper(rcur):
    rcur("run", "dataset=simulated_subspaces", "method=lsr", "limit=2")
    assert rcur("report")[0] == 0
    assert "Arian" not in Path("outputs/report.html").read_text()
    assert not list(Path("outputs").glob("figures/two_lines.*"))
