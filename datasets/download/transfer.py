"""Download of a single file, with retries, resumption and a progress bar."""

import logging
import re
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import requests
from tqdm import tqdm
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from ..problem import DataError
from ..reading.files import check_size

TIMEOUT = 10, 60  # seconds to connect and to read; some servers build archives on demand
BACKOFF = 1.0  # seconds; the waits below are multiples of it
LONGEST_WAIT = 60  # seconds; a longer Retry-After counts as a failure
_WAITS = (1, 2, 4, 8, 15, 30)  # a minute in all
_WAITS_FOR_UNKNOWN_HOST = _WAITS[:3]  # a host that has never answered may be gone
_WAITS_FOR_RATE_LIMIT = (60, 60, 60)  # GitHub asks for a minute, if there is no Retry-After
_BUSY_STATUSES = (408, 500, 502, 503, 504)
_hosts_that_answered: set[str] = set()
_log = logging.getLogger(__name__)


class _TemporaryError(Exception):
    """A request failed, but a retry may succeed. ``waits`` has the pause before each retry."""

    def __init__(self, message: str, waits: list[float]) -> None:
        super().__init__(message)
        self.waits = waits


def _scale_waits(waits: tuple[int, ...]) -> list[float]:
    return [BACKOFF * wait for wait in waits]


def download(url: str, path: Path, name: str | None = None) -> None:
    """Download ``url`` to ``path``, resuming after any bytes that the file already holds."""
    if not url.startswith(("http:", "https:")):  # file: and ftp:
        urllib.request.urlretrieve(url, path)
        return
    path.touch()
    furthest, retries = path.stat().st_size, 0
    with (
        requests.Session() as session,
        tqdm(unit="B", unit_scale=True, desc=name or path.name) as bar,
    ):
        while True:
            try:
                if _download_remainder(session, url, path, bar):
                    return
                whole = f" of {bar.total:,}" if bar.total else ""
                stop = f"the download stopped after {path.stat().st_size:,}{whole} bytes"
                raise _TemporaryError(stop, _scale_waits(_WAITS))
            except _TemporaryError as error:
                if path.stat().st_size > furthest:  # progress resets the retry count
                    furthest, retries = path.stat().st_size, 0
                    continue
                if retries >= len(error.waits):
                    raise DataError(str(error)) from error
                wait, host = error.waits[retries], urlsplit(url).hostname
                _log.info("%s: %s; trying again in %.0f s.", host, error, wait)
                time.sleep(wait)
                retries += 1


def _download_remainder(session: requests.Session, url: str, path: Path, bar: tqdm) -> bool:
    """Request the bytes that ``path`` still lacks. Return True if the file is now complete."""
    offset = path.stat().st_size
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={offset}-"} if offset else {})
    with _request(session, url, headers, is_resumed=offset > 0) as response:
        first, total = _parse_content_range(response)
        if response.status_code == 416 and offset:  # the offset is at or past the end
            if total not in (offset, None):
                path.write_bytes(b"")
            return total in (offset, None)
        if not response.ok:
            raise DataError(f"the server answers {response.status_code} {response.reason}")
        # A server may ignore the range, or send a different range.
        start = (offset if first is None else first) if response.status_code == 206 else 0
        if start > offset:
            raise DataError(f"the server resumes at byte {start:,}, not at {offset:,}")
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


def _parse_content_range(response: requests.Response) -> tuple[int | None, int | None]:
    """Return the first byte and the total size from Content-Range, with None for unknowns."""
    parts = re.fullmatch(
        r"bytes (?:(\d+)-\d+|\*)/(?:(\d+)|\*)", response.headers.get("Content-Range", "")
    )
    if not parts:
        return None, None
    first, total = (None if number is None else int(number) for number in parts.groups())
    return first, total


def _request(
    session: requests.Session, url: str, headers: dict[str, str], is_resumed: bool
) -> requests.Response:
    """Return the response. Raise _TemporaryError if the server is unreachable or busy."""
    host = urlsplit(url).netloc.rpartition("@")[2]
    try:
        response = session.get(url, headers=headers, stream=True, timeout=TIMEOUT)
    except requests.exceptions.SSLError as error:
        cause = re.search(r"\[SSL[^\]]*\] ([^(]*)", str(error))
        raise DataError(
            f"the server's certificate was refused ({cause[1].strip() if cause else error}). "
            "Behind a proxy, set REQUESTS_CA_BUNDLE to the file of your organisation's certificates"
        ) from error
    except (requests.ConnectionError, requests.Timeout) as error:
        is_known = is_resumed or host in _hosts_that_answered
        waits = _scale_waits(_WAITS if is_known else _WAITS_FOR_UNKNOWN_HOST)
        raise _TemporaryError(_describe_unreachable(url), waits) from error
    _hosts_that_answered.add(host)

    status, retry_after = response.status_code, _parse_retry_after(response)
    is_limited = status == 429 or (status == 403 and retry_after is not None)  # GitHub sends either
    if not is_limited and status not in _BUSY_STATUSES:
        return response
    response.close()
    if retry_after is not None and retry_after > LONGEST_WAIT:
        raise DataError(f"the server answers {status}, and asks to wait {retry_after:,.0f} s")
    if retry_after is not None:
        waits = [retry_after] * len(_WAITS)
    else:
        waits = _scale_waits(_WAITS_FOR_RATE_LIMIT if is_limited else _WAITS)
    reason = "(rate limit exceeded)" if is_limited else response.reason
    raise _TemporaryError(f"the server answers {status} {reason}", waits)


def _describe_unreachable(url: str) -> str:
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    if not proxy:
        return "the server does not answer"
    address = proxy.rpartition("://")[2].rpartition("@")[2].rstrip("/")  # without a password
    variable = f"{urlsplit(url).scheme.upper()}_PROXY"
    return f"there is no answer through the proxy {address}; check it, or the variable {variable}"


def _parse_retry_after(response: requests.Response) -> float | None:
    try:
        return float(Retry().parse_retry_after(response.headers["Retry-After"]))
    except (KeyError, InvalidHeader):
        return None
