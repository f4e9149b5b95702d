"""Check that every line, row and column of a file is either used or named in a message."""

import logging

from ..problem import DataError

_log = logging.getLogger(__name__)


class Ledger:
    """Counts the lines, rows or columns of a file that are skipped.

    ``total`` must be counted independently of the parsing that it checks.
    """

    def __init__(self, name: object, unit: str, total: int) -> None:
        self._name, self._unit, self._total = name, unit, total
        self._named = 0

    def leave_out(self, count: int, message: str, *args: object, expected: bool = False) -> None:
        """Log that ``count`` units are skipped: as a warning, unless that is ``expected``."""
        if count:
            self._named += count
            _log.log(logging.INFO if expected else logging.WARNING, message, *args)

    def close(self, used: int) -> None:
        """Raise DataError unless the used and the skipped units add up to the total."""
        if used + self._named != self._total:
            raise DataError(
                f"{self._name} has {self._total:,} {self._unit}, but {used + self._named:,} are "
                "accounted for, so it would be misread; save it in another format"
            )
