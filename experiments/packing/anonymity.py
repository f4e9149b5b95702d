"""Finds and removes names and absolute paths that would reveal a pack's author to a reviewer."""

import getpass
import mmap
import os
import re
import socket
from contextlib import suppress
from pathlib import Path

# User and host names that identify no one, and are common words in code.
_GENERIC_NAMES = {
    *("root", "user", "admin", "administrator", "guest", "test", "runner", "ubuntu", "debian"),
    *("jovyan", "vscode", "docker", "python", "localhost", "local", "host", "server", "cluster"),
    *("master", "main", "node", "login", "gpu", "dev", "data", "code", "app", "work", "home"),
}
# The folders of the system, which are the same on every machine.
_SYSTEM_FOLDERS = {"usr", "bin", "sbin", "lib", "lib64", "dev", "proc", "sys", "etc"}
_NAME = r"""[^\s/\\'"`,:;()\[\]{}<>|]+"""
_ABSOLUTE_PATH = re.compile(
    rf"(?<![\w./)\]}}~*$])(?:/{_NAME}){{2,}}|(?<!\w)[A-Za-z]:(?:[\\/]{{1,2}}{_NAME}){{2,}}"
)


class Anonymiser:
    """Detects this user's and machine's names and paths, and lists them in ``findings``."""

    def __init__(self, project: str) -> None:
        self.findings: list[str] = []
        names = {socket.gethostname().partition(".")[0], Path.home().name}
        with suppress(OSError, KeyError):  # a container's user may have no name
            names.add(getpass.getuser())
        identifying = [
            name for name in names if len(name) > 2 and name.lower() not in _GENERIC_NAMES
        ]
        words = "|".join(map(re.escape, identifying)) or "(?!)"
        self._names = re.compile(rf"(?<![a-z0-9])(?:{words})(?![a-z0-9])", re.IGNORECASE)
        folders = (project, str(Path.home()))
        self._folders = [folder + os.sep for folder in folders if folder != Path(folder).anchor]

    def without_paths(self, text: str) -> str:
        """Return a text with only the last part of each absolute path."""

        def last_part(match: re.Match[str]) -> str:
            return re.split(r"[\\/]", match[0])[-1] if _is_private(match[0]) else match[0]

        for folder in self._folders:  # their names may have spaces, at which the pattern stops
            text = text.replace(folder, "/home/user/")
        return _ABSOLUTE_PATH.sub(last_part, text)

    def redacted(self, text: str) -> str:
        """Return a message without paths, and without the names of the user and the machine."""
        return self._names.sub("anonymous", self.without_paths(text))

    def check_text(self, text: str, where: str, has_lines: bool = False) -> None:
        """Add the first name or absolute path in a text to ``findings``."""
        paths = (match for match in _ABSOLUTE_PATH.finditer(text) if _is_private(match[0]))
        if match := next(paths, None) or self._names.search(text):
            line = text.count("\n", 0, match.start()) + 1
            place = f"{where}, line {line}," if has_lines else where
            self.findings.append(f"{place} has {match[0]!r}")

    def check_bytes(self, path: Path, where: str) -> None:
        """Add a finding if a binary file contains the path of the project or the home folder."""
        if not path.stat().st_size:
            return
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            for folder in self._folders:
                if data.find(os.fsencode(folder)) >= 0:
                    self.findings.append(f"{where} has {folder!r}")
                    return


def _is_private(path: str) -> bool:
    """Return True if a match is a user's path, and not a division such as /a/b or a system path."""
    if not path.startswith("/"):
        return True
    top = path.split("/")[1]
    return top in ("home", "Users") or (top not in _SYSTEM_FOLDERS and os.path.isdir(f"/{top}"))
