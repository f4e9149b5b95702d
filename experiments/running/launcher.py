"""Sends a sweep to one of Hydra's launchers, such as submitit's for Slurm."""

import sys
from collections.abc import Callable
from functools import partial

from omegaconf import DictConfig

from ..config.composer import Composer
from ..config.hydra_loader import PRIMARY
from ..config.paths import allow_imports_from
from ..config.settings import Settings
from ..methods.failure import Failure
from ..planning.jobs import Job
from ..planning.planner import Planner
from .trials import trials_for

RunHere = Callable[[Composer, Settings], list[Failure]]


def plan_launch(composer: Composer, sweep: list[Settings]) -> list[Job]:
    """Return the jobs of a sweep, so that bad settings fail here and not in the queue."""
    jobs = Planner(composer, trials_for(sweep)).jobs(sweep)
    for job in jobs:
        job.method.try_out()
    return jobs


def launch(composer: Composer, sweep: list[Settings], run_here: RunHere) -> list[Failure]:
    """Make a job of each of the settings, which calls ``run_here``. Returns the failures."""
    from hydra._internal.hydra import Hydra

    numbers = ",".join(map(str, range(len(sweep))))
    job = partial(_launched_job, run_here, composer.config_dir, sweep)
    # hydra.main would parse the command line again, which fails on Python 3.14.
    hydra = Hydra("rcur", composer.loader)
    try:
        batches = hydra.multirun(PRIMARY, job, [*sweep[0].overrides, f"+job={numbers}"])
    except KeyboardInterrupt:
        print(
            "\nThe jobs that were submitted run on, and store their results. Wait for them, or "
            "cancel them (on Slurm, with squeue and scancel), before you run this again.",
            file=sys.stderr,
        )
        raise
    except Exception as error:  # launchers fail in their own ways
        cause = str(error).strip().rpartition("\n")[2]
        raise OSError(f"the launcher failed: {cause}") from error
    return [failure for batch in batches for done in batch for failure in done.return_value]


def _launched_job(
    run_here: RunHere, config_dir: str | None, sweep: list[Settings], cfg: DictConfig
) -> list[Failure]:
    allow_imports_from(config_dir)
    return run_here(Composer(config_dir), sweep[cfg["job"]])
