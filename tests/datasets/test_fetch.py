"""Downloads, against a server on loopback."""

import hashlib
import io
import os
import socket
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from helpers import ROOT, write_hopkins, write_yale, zip_folder
from rcur.datasets import load_hopkins155, load_yaleb
from rcur.datasets.download import transfer as download
from rcur.datasets.download.digests import load_digests
from rcur.datasets.download.fetch import downloadable
from rcur.datasets.problem import DataError, fingerprints
from rcur.experiments.records.store import Store


@pytest.fixture
def server(monkeypatch):
    """Serves ``files``. Each word of ``faults`` spoils one request."""
    state = SimpleNamespace(files={}, faults=[], requests=[], ranges=True, most=None)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append((self.path, self.headers["Range"]))
            fault = state.faults.pop(0) if state.faults else None
            if isinstance(fault, tuple):
                self.send_response(fault[0])
                self.send_header("Retry-After", fault[1])
                return self.end_headers()
            if fault == "dropped":
                return None
            if fault == "limited":
                return self.send_error(429)
            if fault == "busy" or self.path not in state.files:
                return self.send_error(503 if fault else 404)
            if fault == "silent":
                return time.sleep(0.6)
            start = int((self.headers["Range"] or "=0-").partition("=")[2][:-1]) * state.ranges
            body = state.files[self.path][start:]
            size = len(state.files[self.path])
            body = body[: state.most] if start else body
            self.send_response(200 if not start else 206 if body else 416)
            if start:
                part = f"{start}-{start + len(body) - 1}" if body else "*"
                self.send_header("Content-Range", f"bytes {part}/{size}")
            self.send_header("Content-Length", len(body) + (fault == "overstated"))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=http.serve_forever, args=(0.02,), daemon=True).start()
    state.url = f"http://127.0.0.1:{http.server_port}"
    for name in downloadable():
        monkeypatch.setenv(f"RCUR_{name.upper()}_URL", f"{state.url}/{name}.zip")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("RCUR_OFFLINE")
    monkeypatch.setattr(download, "BACKOFF", 0.001)
    yield state
    http.shutdown()
    http.server_close()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(f"repo-0123/data/{name}", content)
    return buffer.getvalue()


FILES = {"a/one.bin": os.urandom(200_000), "b/two.bin": b"two"}
WORDS = ["fetch", "mine", "-cd", "own"]


def describe(*sources):
    Path("own/dataset").mkdir(parents=True)
    lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in FILES.items())
    Path("own/dataset/mine.sha256").write_text("".join(lines))
    keys = {"folder": "Mine", "digests": "mine.sha256", "sources": list(sources)}
    Path("own/dataset/mine.yaml").write_text(yaml.safe_dump({"download": keys}))


def installed():
    paths = Path("data/Mine").rglob("*.bin")
    return {path.relative_to("data/Mine").as_posix(): path.read_bytes() for path in paths}


def test_sources_are_tried_in_order_until_one_has_the_content(rcur, server):
    server.files["/wrong"] = zipped(FILES | {"b/two.bin": b"tw0"})
    server.files["/right"] = zipped(FILES | {"../../../outside.bin": b"x", "video.bin": b"x"})
    describe(
        *({"by": f"the {n} copy", "url": f"{server.url}/{n}"} for n in ("dead", "wrong", "right"))
    )
    code, _, err = rcur(*WORDS)
    assert code == 0
    assert "404" in err
    assert "b/two.bin is missing or has another" in err
    assert installed() == FILES
    assert not list(Path().rglob("outside.bin"))
    assert "fetched from the right copy" in rcur(*WORDS)[2]
    assert len(server.requests) == 3


@pytest.mark.parametrize("ranges", [True, False])
def test_silence_a_busy_server_and_a_cut_are_survived(rcur, server, monkeypatch, ranges):
    assert download.TIMEOUT[1] > 30
    monkeypatch.setattr(download, "TIMEOUT", (5, 0.3))
    server.files["/a"], server.ranges = zipped(FILES), ranges
    server.faults = ["silent", "busy", "cut"]
    describe({"url": f"{server.url}/a"})
    assert rcur(*WORDS)[0] == 0
    assert installed() == FILES
    assert server.requests[-1][1].startswith("bytes=9")


def test_a_short_wait_is_announced_and_a_long_one_refused(rcur, server, monkeypatch):
    waits = []
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=waits.append))
    server.files["/a"], server.faults = zipped(FILES), [(429, 3600), (403, 7)]
    describe({"url": f"{server.url}/a"})
    code, _, err = rcur(*WORDS, exits=1)
    assert (code, waits) == (1, [])
    assert "asks to wait 3,600 s" in err
    code, _, err = rcur(*WORDS)
    assert (code, waits) == (0, [7])
    assert "trying again in 7 s" in err
    assert installed() == FILES


def test_files_that_have_arrived_are_kept_for_the_next_try(rcur, server):
    server.files = {"/a/one.bin": FILES["a/one.bin"]}
    describe({"url": server.url + "/{file}"})
    assert rcur(*WORDS, exits=1)[0] == 1
    assert not installed()
    server.files = {"/b/two.bin": FILES["b/two.bin"]}
    assert rcur(*WORDS)[0] == 0
    assert installed() == FILES
    assert [path.name for path in Path("data").iterdir()] == ["Mine"]


def test_a_data_set_that_comes_file_by_file(rcur, server):
    server.files = {f"/raw/{name}": content for name, content in FILES.items()}
    describe({"url": server.url + "/gone/{file}"})
    assert rcur(*WORDS, exits=1)[0] == 1
    assert rcur(*WORDS, f"url={server.url}/raw")[0] == 0
    assert installed() == FILES


def test_a_folder_with_clutter_is_filled_and_url_is_tried_alone(rcur, server):
    server.files["/a"] = server.files["/b"] = zipped(FILES)
    describe({"url": f"{server.url}/a"})
    assert rcur(*WORDS, f"url={server.url}/none", exits=1)[0] == 1
    assert len(server.requests) == 1
    Path("data/Mine").mkdir()
    Path("data/Mine/.DS_Store").touch()
    assert rcur(*WORDS, f"url={server.url}/b")[0] == 0
    assert installed() == FILES


@pytest.mark.parametrize(
    "body, faults, cause",
    [
        (b"<html>moved</html>", [], "HTML page"),
        (b"", ["busy"] * 9, "503"),
        (b"PK" * 50, ["cut"] * 9, "stopped after"),
        (None, [], "0 of the 155"),
    ],
)
def test_a_bad_download_leaves_nothing_and_says_what_to_do(rcur, server, body, faults, cause):
    simulated = zip_folder(write_hopkins("source").resolve(), "source/h").read_bytes()
    server.files["/hopkins.zip"], server.faults = simulated if body is None else body, faults
    code, _, err = rcur("fetch", "hopkins", exits=1)
    assert code == 1
    assert cause in err
    assert "its Hopkins155 folder, in data" in err
    assert not list(Path("data").iterdir())


def test_an_archive_that_the_user_vouches_for_is_installed_but_named(rcur, server, tmp_path):
    body = zip_folder(write_yale(tmp_path / "source", [1, 2], 2), tmp_path / "y").read_bytes()
    server.files["/yaleb.zip"] = body
    assert (
        rcur("fetch", "yaleb", exits=1)[0] == rcur("fetch", "yaleb", "sha256=00", exits=1)[0] == 1
    )
    code, _, err = rcur("fetch", "yaleb", f"sha256={hashlib.sha256(body).hexdigest()}")
    assert code == 0
    assert "not the published data" in err
    assert "2 images altered, 2 images added" in load_yaleb()[0].variant


def test_offline_asks_no_server(rcur, server, monkeypatch):
    monkeypatch.setenv("RCUR_OFFLINE", "1")
    code, _, err = rcur("fetch", exits=1)
    assert (code, server.requests, err.count("RCUR_OFFLINE")) == (1, [], 2)


def test_the_mirrors_give_the_data_of_the_reference(
    rcur, server, hopkins, yale, caplog, data_folder
):
    for name, folder in (("hopkins", "Hopkins155"), ("yaleb", "CroppedYale")):
        if not (data_folder / folder).is_dir():
            pytest.skip(f"needs {folder} unpacked in RCUR_DATA")
        paths = (data_folder / folder).glob("*/*")
        files = {
            str(p.relative_to(data_folder)).removesuffix(".bad"): p.read_bytes() for p in paths
        }
        server.files[f"/{name}.zip"], server.faults = zipped(files), ["busy", "cut"]
        assert rcur("fetch", name)[0] == 0
    Path("mirror.zip").write_bytes(server.files["/yaleb.zip"])
    reference = Store(ROOT / "results").read().query("dataset in ('hopkins', 'yaleb')")
    expected = set(zip(reference["problem"], reference["fingerprint"], strict=True))
    problems = [*load_hopkins155(), *load_yaleb(), *load_yaleb("mirror.zip", subjects=38)]
    assert len(fingerprints(problems).items() & expected) == 155 + 1219
    assert not any(problem.variant or problem.altered for problem in problems)
    assert (
        "leaving out 18 images"
        in rcur("describe", "dataset=yaleb", "data_dir=mirror.zip", "subjects=2", "limit=1")[2]
    )


@pytest.mark.parametrize("ranges", [True, False])
def test_cuts_are_survived_for_as_long_as_they_make_progress(server, monkeypatch, ranges):
    server.files["/big"] = os.urandom(2**24)
    server.faults, server.ranges = ["cut"] * 8, ranges
    if ranges:
        download.download(f"{server.url}/big", Path("big"))
        assert Path("big").read_bytes() == server.files["/big"]
    else:
        with pytest.raises(DataError, match="stopped after"):
            download.download(f"{server.url}/big", Path("big"))


@pytest.mark.parametrize("address", ["/pointers.zip", "/pointer", "/{file}"])
def test_a_git_lfs_pointer_is_called_that(rcur, server, address):
    pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 3\n"
    pointers = dict.fromkeys(FILES, pointer)
    server.files = {f"/{name}": pointer for name in [*FILES, "pointer"]}
    server.files["/pointers.zip"] = zipped(pointers)
    describe({"url": server.url + address})
    code, _, err = rcur(*WORDS, exits=1)
    assert code == 1
    assert "Git LFS pointer" in err


@pytest.mark.parametrize("fault", ["cut", "overstated"], ids=["short ranges", "416"])
def test_a_resumed_download_goes_on_until_the_file_is_whole(server, fault):
    server.files["/f"], server.faults, server.most = os.urandom(2**17), [fault], 7000
    download.download(f"{server.url}/f", Path("f"))
    assert Path("f").read_bytes() == server.files["/f"]


def test_a_refused_certificate_is_named_with_its_remedy(server):
    with pytest.raises(DataError, match=r"certificate was refused.*REQUESTS_CA_BUNDLE"):
        download.download(server.url.replace("http", "https"), Path("f"))


@pytest.fixture
def waits(monkeypatch):
    """The pauses of a download at their true lengths, none of which is taken."""
    taken = []
    monkeypatch.setattr(download, "BACKOFF", 1.0)
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=taken.append))
    return taken


def test_an_outage_is_waited_out_for_a_minute_and_the_part_is_kept(rcur, server, waits):
    server.files["/a"], server.faults = zipped(FILES), ["cut", *["dropped"] * 7]
    describe({"url": f"{server.url}/a"})
    assert "are kept for the next try" in rcur(*WORDS, exits=1)[2]
    assert sum(waits) == 60
    rcur(*WORDS)
    assert server.requests[-1][1].startswith("bytes=9")
    assert installed() == FILES
    assert [path.name for path in Path("data").iterdir()] == ["Mine"]


def test_a_kept_part_that_is_damaged_is_not_resumed_twice(rcur, server, waits):
    server.files["/a"], server.faults = zipped(FILES), ["cut", *["dropped"] * 7]
    describe({"url": f"{server.url}/a"})
    rcur(*WORDS, exits=1)
    next(Path("data").glob(".*/*.part")).write_bytes(b"x" * 1000)
    rcur(*WORDS, exits=1)
    rcur(*WORDS)
    assert installed() == FILES


def test_a_rate_limit_without_a_time_is_given_a_minute(rcur, server, waits):
    server.files["/a"], server.faults = zipped(FILES), ["limited"]
    describe({"url": f"{server.url}/a"})
    assert "trying again in 60 s" in rcur(*WORDS)[2]
    assert waits == [60]


def test_a_proxy_that_is_down_is_named_without_its_password(rcur, server, monkeypatch):
    describe({"url": f"{server.url}/a"})
    with socket.socket() as proxy:  # it holds a port, and does not listen
        proxy.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{proxy.getsockname()[1]}"
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.setenv(name, "")
        monkeypatch.setenv("http_proxy", f"http://me:secret@{address}")
        err = rcur(*WORDS, exits=1)[2]
    assert f"the proxy {address}" in err
    assert "secret" not in err


def test_only_the_needed_files_of_another_data_set_are_fetched(rcur, server):
    server.files = {f"/{name}": content for name, content in FILES.items()} | {"/3.dat": b"3"}
    describe({"url": server.url + "/{file}"})
    Path("own/dataset/views.sha256").write_text(f"{hashlib.sha256(b'3').hexdigest()}  3.dat")
    keys = {"folder": "Views", "digests": "views.sha256", "also": {"mine": ["b/two.bin"]}}
    keys["sources"] = [{"url": server.url + "/{file}"}]
    Path("own/dataset/views.yaml").write_text(yaml.safe_dump({"download": keys}))
    for _ in range(2):
        assert "not the published data" not in rcur("fetch", "views", "-cd", "own")[2]
    assert [path for path, _ in server.requests] == ["/3.dat", "/b/two.bin"]
    rcur(*WORDS)
    assert [path for path, _ in server.requests[2:]] == ["/a/one.bin"]
    assert installed() == FILES


def test_the_sets_with_views_fetch_exactly_their_files():
    keys = downloadable()["multi_view"]
    borrowed = keys["download"]["also"]
    fetched = [
        *load_digests("multi_view").by_path,
        *(name for one in borrowed.values() for name in one),
    ]
    assert sorted(fetched) == sorted(one["file"] for one in keys["sets"].values())
    assert all(
        set(names) <= load_digests(other).by_path.keys() for other, names in borrowed.items()
    )
