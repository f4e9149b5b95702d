"""Maps the user's files to places (relative paths) in a pack, and rewrites absolute paths.

The project's folder becomes ``code/``. A file beside the project that the code reaches by a
relative path keeps its position, so the project then lies deeper, as ``code/project/``. Any other
file goes to ``code/external/N/``, which hides the names of its folders.
"""

import os
import posixpath
import re
from collections.abc import Collection, Iterable
from pathlib import Path

CODE, RESULTS = "code", "results"
_END_OF_PATH = r"(?![\w.-])"


class Layout:
    """Maps absolute paths to places in the pack.

    ``text`` has the commands and the code, which show how a path outside the project is reached.
    ``import_folders`` are on Python's path, and ``former_names`` has the present path of each
    folder that has moved since a command ran in it.
    """

    def __init__(
        self,
        project: str,
        paths: Iterable[str],
        text: str,
        import_folders: Collection[str],
        former_names: dict[str, str],
    ) -> None:
        self._project, self._text = project, text
        self._import_folders, self._former_names = import_folders, former_names
        self._external: dict[str, str] = {}  # the place of each folder or file that is moved
        self.unreachable: list[str] = []  # moved files that the code opens by a computed path
        self._depth = 0
        for path in sorted(paths):
            if not Path(path).is_relative_to(project) and self._external_root(path) is None:
                self._add_outside(Path(path))

    def _add_outside(self, path: Path) -> None:
        """Choose a place for a path outside the project: beside the project, or in external/."""
        # From the first folder that the path does not share with the project, down to the path.
        branch = [one for one in (*path.parents[::-1], path) if not self._contains_project(one)]
        if not branch:  # a folder above the project
            self._deepen(path)
            return
        mentioned = [one for one in branch if self._is_mentioned(one, r"/?(?![\w./-])")]
        imported = [one for one in branch if str(one) in self._import_folders]
        if mentioned or self._is_mentioned(branch[0], _END_OF_PATH):
            self._add_external([*mentioned, *imported] or [path.parent], path)
        elif self._is_beside_project(branch):
            self._deepen(branch[0].parent)
        else:
            self._add_external(imported or [path.parent], path)
            if not imported:
                self.unreachable.append(str(path))

    def _contains_project(self, folder: Path) -> bool:
        return Path(self._project).is_relative_to(folder)

    def _is_mentioned(self, path: Path, ending: str) -> bool:
        """Return True if the code or the commands contain the absolute path, then ``ending``."""
        spellings = "|".join(map(re.escape, _spellings(str(path))))
        return bool(re.search(rf"(?<![\w./])(?:{spellings}){ending}", self._text))

    def _is_beside_project(self, branch: list[Path]) -> bool:
        """Return True if the code seems to reach the branch by a path relative to the project."""
        shared = branch[0].parent
        if shared in Path.home().parents or shared == branch[0] or shared == Path(shared.anchor):
            return False
        is_named = re.search(rf"(?<!\w){re.escape(branch[0].name)}(?!\w)", self._text)
        return len(branch) == 1 or bool(is_named)

    def _deepen(self, shared: Path) -> None:
        """Nest the project deeply enough for its ancestor ``shared`` to lie within code/."""
        self._depth = max(self._depth, len(Path(self._project).relative_to(shared).parts))

    def _add_external(self, roots: list[Path], path: Path) -> None:
        """Map the highest of ``roots`` to a new folder code/external/N/."""
        root = min(roots, key=lambda one: len(one.parts))
        if self._contains_project(root):
            root = path
        place = f"{CODE}/external/{len(self._external) + 1}"
        self._external[str(root)] = f"{place}/{root.name}" if root.is_file() else place

    def _external_root(self, path: str) -> str | None:
        return next((root for root in self._external if Path(path).is_relative_to(root)), None)

    def place(self, path: str) -> str | None:
        """Return a path's place in the pack, or None if the path maps to outside code/."""
        if root := self._external_root(path):
            start = self._external[root]
        else:
            root, start = self._project, "/".join([CODE, *["project"] * self._depth])
        try:
            place = posixpath.normpath(f"{start}/{Path(os.path.relpath(path, root)).as_posix()}")
        except ValueError:  # on Windows, it lies on another drive
            return None
        return place if place == CODE or place.startswith(f"{CODE}/") else None

    def place_of(self, path: str) -> str:
        """Return the place of one of the paths that the layout was made for."""
        place = self.place(path)
        assert place is not None, path
        return place

    def make_relative(self, text: str, directory: str) -> str:
        """Rewrite the absolute paths of packed files in a text as relative to ``directory``."""
        roots = {root: root for root in (*self._external, self._project)} | self._former_names
        if self._depth:
            top = str(Path(self._project).parents[self._depth - 1])
            roots[top] = top
        for root in sorted(roots, key=len, reverse=True):
            place = self.place(roots[root])
            if place is None or root == Path(root).anchor:
                continue
            relative = posixpath.relpath(place, self.place_of(directory))
            for spelling in _spellings(root):
                if spelling in text:
                    pattern = rf"(?<![\w./]){re.escape(spelling)}"
                    if relative == ".":  # no "./" in front of a name
                        text = re.sub(pattern + r"/(?=\w)", "", text)
                    text = re.sub(pattern + _END_OF_PATH, relative.replace("\\", r"\\"), text)
        return text


def _spellings(path: str) -> list[str]:
    """Return the ways in which code may write an absolute path."""
    spellings = [path, Path(path).as_posix(), path.replace("\\", "\\\\")]
    if Path.home() in Path(path).parents:
        spellings.append(f"~/{Path(path).relative_to(Path.home()).as_posix()}")
    return list(dict.fromkeys(spellings))
