"""Submit a sweep to a Hydra launcher, such as submitit's launcher for Slurm."""

import sys
from collections.abc import Callable
from functools import partial

from hydra.types import HydraContext, RunMode, TaskFunction
from omegaconf import DictConfig

from ..config.arguments import as_override
from ..config.composer import Composer
from ..config.hydra_loader import PRIMARY
from ..config.paths import allow_imports_from
from ..config.settings import Settings
from ..methods.failure import Failure
from ..planning.jobs import Job
from ..planning.planner import Planner
from .trials import make_trials

RunHere = Callable[[Composer, Settings], list[Failure]]


def plan_launch(composer: Composer, sweep: list[Settings]) -> list[Job]:
    """Plan and validate a sweep's jobs, so that bad settings fail before they are queued."""
    jobs = Planner(composer, make_trials(sweep)).jobs(sweep)
    for job in jobs:
        job.method.validate_settings()
    return jobs


def launch(composer: Composer, sweep: list[Settings], run_here: RunHere) -> list[Failure]:
    """Submit one job per ``Settings``, each calling ``run_here``. Return all the failures."""
    try:
        return _submit(
            composer, sweep, partial(_run_launched_job, run_here, composer.config_dir, sweep)
        )
    except KeyboardInterrupt:
        print(
            "\nThe submitted jobs keep running, and will store their results. Wait for them, or "
            "cancel them (on Slurm, with squeue and scancel), before you run this again.",
            file=sys.stderr,
        )
        raise
    except Exception as error:  # each launcher raises its own exception types
        cause = str(error).strip().rpartition("\n")[2]
        raise OSError(f"the launcher failed: {cause}") from error


def _submit(composer: Composer, sweep: list[Settings], job: TaskFunction) -> list[Failure]:
    """Call the launcher with each job's own overrides, which Hydra's sweeper cannot express."""
    from hydra._internal.callbacks import Callbacks
    from hydra._internal.hydra import Hydra
    from hydra.core.plugins import Plugins

    # hydra.main would parse the command line again, which fails on Python 3.14.
    cfg = Hydra("rcur", composer.loader).compose_config(
        PRIMARY, list(sweep[0].overrides), RunMode.MULTIRUN, with_log_configuration=True
    )
    callbacks = Callbacks(cfg)
    context = HydraContext(config_loader=composer.loader, callbacks=callbacks)
    launcher = Plugins.instance().instantiate_launcher(
        hydra_context=context, task_function=job, config=cfg
    )
    callbacks.on_multirun_start(config=cfg, config_name=PRIMARY)
    overrides = [
        [*_list_job_overrides(composer, settings), f"+job={n}"] for n, settings in enumerate(sweep)
    ]
    finished = launcher.launch(overrides, initial_job_idx=0)
    callbacks.on_multirun_end(config=cfg, config_name=PRIMARY)
    return [failure for done in finished for failure in done.return_value]


def _list_job_overrides(composer: Composer, settings: Settings) -> list[str]:
    """Return one job's overrides, including the non-dictionary values that come from a grid."""
    composed = composer.compose(settings.overrides)["method"]
    from_grid = (
        f"++method.{key}={as_override(value)}"
        for key, value in settings.method.values.items()
        if value != composed.get(key) and not isinstance(value, dict)
    )
    return [*settings.overrides, *from_grid]


def _run_launched_job(
    run_here: RunHere, config_dir: str | None, sweep: list[Settings], cfg: DictConfig
) -> list[Failure]:
    """Run one job of the sweep. The launcher calls this function in the job's own process."""
    allow_imports_from(config_dir)
    composer, settings = Composer(config_dir), sweep[cfg["job"]]
    print(f"Job {cfg['job']}: {' '.join(_list_job_overrides(composer, settings))}", flush=True)
    return run_here(composer, settings)
