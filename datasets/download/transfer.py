"""One file from one address, with retries, resumption and a progress bar."""

import logging
import re
import time
import urllib.request
from pathlib import Path

import requests
from requests.adapters import HTTPAdapter
from tqdm import tqdm
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from ..problem import DataError
from ..reading.files import check_size

TIMEOUT = 10, 60  # seconds to connect, and of silence: archives are packed on demand
RETRIES = 4
BACKOFF = 1.0  # seconds, doubled at each retry
LONGEST_WAIT = 60  # seconds; a server that asks for more has failed for now
_BUSY = (408, 429, 500, 502, 503, 504)
_log = logging.getLogger(__name__)


def download(url: str, path: Path) -> None:
    """Write what the address serves to ``path``."""
    if not url.startswith(("http:", "https:")):  # file: and ftp:
        urllib.request.urlretrieve(url, path)
        return
    retry = Retry(
        RETRIES, connect=1, read=2, backoff_factor=BACKOFF, respect_retry_after_header=False
    )
    path.write_bytes(b"")
    with requests.Session() as session, tqdm(unit="B", unit_scale=True, desc=path.name) as bar:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        furthest = stalls = 0
        while stalls <= RETRIES:  # a try that gets further than any before it is not counted
            if _continue(session, url, path, bar):
                return
            size = path.stat().st_size
            stalls = 0 if size > furthest else stalls + 1
            furthest = max(furthest, size)
            if 0 < stalls <= RETRIES:
                time.sleep(BACKOFF * 2 ** (stalls - 1))
    whole = f" of {bar.total:,}" if bar.total else ""
    raise DataError(f"the download stopped after {path.stat().st_size:,}{whole} bytes")


def _continue(session: requests.Session, url: str, path: Path, bar: tqdm) -> bool:
    """Ask for what ``path`` still lacks. Returns whether all of it came."""
    have = path.stat().st_size
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={have}-"} if have else {})
    with _answer(session, url, headers) as response:
        first, total = _range_of(response)
        if response.status_code == 416 and have:  # nothing lies beyond what we have
            if total not in (have, None):
                path.write_bytes(b"")
            return total in (have, None)
        if not response.ok:
            raise DataError(f"it answers {response.status_code} {response.reason}")
        # A server may ignore the range, or send another than the one that was asked for.
        start = (have if first is None else first) if response.status_code == 206 else 0
        if start > have:
            raise DataError(f"it sends the bytes from {start:,}, and not from {have:,}")
        length = int(response.headers.get("Content-Length") or 0)
        check_size("the download", total or start + length)
        bar.reset(total or (start + length if length else None))
        bar.update(start)
        with path.open("r+b") as out:
            out.seek(out.truncate(start))
            try:
                for block in response.iter_content(2**14):
                    bar.update(out.write(block))
                    check_size("the download", out.tell())
            except requests.RequestException:
                return False
    if response.status_code == 206 and first is not None:  # without a total, a 416 will end it
        return path.stat().st_size == total
    return True


def _range_of(response: requests.Response) -> tuple[int | None, int | None]:
    """Return the first byte and the file's size, as far as Content-Range gives them."""
    parts = re.fullmatch(
        r"bytes (?:(\d+)-\d+|\*)/(?:(\d+)|\*)", response.headers.get("Content-Range", "")
    )
    first, total = (None if not parts or parts[k] is None else int(parts[k]) for k in (1, 2))
    return first, total


def _answer(session: requests.Session, url: str, headers: dict[str, str]) -> requests.Response:
    """The server's answer. While it is busy, or limits our rate, it is asked again."""
    for attempt in range(RETRIES + 1):
        try:
            response = session.get(url, headers=headers, stream=True, timeout=TIMEOUT)
        except requests.exceptions.SSLError as error:
            cause = re.search(r"\[SSL[^\]]*\] ([^(]*)", str(error))
            raise DataError(
                f"its certificate was refused ({cause[1].strip() if cause else error}). Behind a "
                "proxy, set REQUESTS_CA_BUNDLE to the file of your organisation's certificates"
            ) from error
        except (requests.ConnectionError, requests.Timeout) as error:
            raise DataError("it does not answer") from error
        asked = _asked_wait(response)
        is_limited = response.status_code == 403 and asked is not None  # as GitHub says it
        if attempt == RETRIES or not (response.status_code in _BUSY or is_limited):
            break
        response.close()
        wait = BACKOFF * 2**attempt if asked is None else asked
        if wait > LONGEST_WAIT:
            raise DataError(f"it answers {response.status_code}, and asks to wait {wait:,.0f} s")
        _log.info("The server answers %d; trying again in %.0f s.", response.status_code, wait)
        time.sleep(wait)
    return response


def _asked_wait(response: requests.Response) -> float | None:
    try:
        return float(Retry().parse_retry_after(response.headers["Retry-After"]))
    except (KeyError, InvalidHeader):
        return None
