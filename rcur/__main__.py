"""``python -m rcur`` is the ``rcur`` command."""

import sys

from rcur.experiments.cli import main

if __name__ == "__main__":
    sys.exit(main())
