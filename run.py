"""``python run.py sampler=lev kappa=5`` is ``rcur run sampler=lev kappa=5``."""

import sys

from rcur.experiments.cli import main

# Hydra's shell completion serves only a script that contains the text "@hydra.main".
if __name__ == "__main__":
    sys.argv.insert(1, "run")
    sys.exit(main())
