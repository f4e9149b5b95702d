"""Runs configs here or through a launcher, prints their figures, and rewrites the tables."""

from functools import partial

from hydra._internal.hydra import Hydra
from hydra.utils import get_object
from omegaconf import DictConfig

from ..analysis.aggregate import summarise
from ..analysis.caveats import caveats
from ..paper.console import job_summary
from ..planning.config import PRIMARY, Composer, Config, allow_imports_from, wants_launcher
from ..planning.planner import Planner
from ..records.current import counting_records
from ..records.store import Store, record_keys
from ..running.sweep import run_jobs
from .tables import write_tables


def run_configs(composer: Composer, configs: list[Config], summaries: bool = True) -> int:
    """Run what the results folders lack. Returns the number of fits that failed."""
    if not configs:
        raise ValueError("these settings leave nothing to run")
    launched = [cfg for cfg in configs if wants_launcher(cfg)]
    failures = _launch(composer, launched) if launched else 0
    for folder in dict.fromkeys(cfg["results_dir"] for cfg in configs):
        store = Store(str(folder))
        if here := [c for c in configs if c["results_dir"] == folder and not wants_launcher(c)]:
            failures += _run(composer, here, store, summaries)
        write_tables(store)
    return failures


def _run(composer: Composer, configs: list[Config], store: Store, summaries: bool) -> int:
    settings = dict(configs[0]["engine"])
    if any(cfg["engine"] != settings for cfg in configs):
        raise ValueError("a sweep has one engine; give engine= and n_jobs= one value each")
    engine = get_object(settings.pop("_target_"))(**settings)
    jobs = Planner(composer).jobs(configs)
    failures = run_jobs(jobs, store, engine)
    records = counting_records(store.read(), [job.plan() for job in jobs])
    asked = {task.key for job in jobs for task in job.tasks()}
    records = records.loc[[key in asked for key in record_keys(records)]]
    if len(records):
        records = records.assign(variant=records["config_id"].map({j.id: j.variant for j in jobs}))
        cells = summarise(records)
        for config_id in dict.fromkeys(job.id for job in jobs) if summaries else ():
            if config_id in set(cells["config_id"]):
                print(job_summary(cells[cells["config_id"] == config_id]))
        for sentence in caveats(records):
            print(sentence)
    return failures


def _launched_job(config_dir: str | None, configs: list[Config], cfg: DictConfig) -> int:
    allow_imports_from(config_dir)
    config = configs[cfg["job"]]
    return _run(Composer(config_dir), [config], Store(str(config["results_dir"])), True)


def _launch(composer: Composer, configs: list[Config]) -> int:
    """Make each config a job of its launcher, such as submitit's. Returns the failed fits."""
    Planner(composer).jobs(configs)  # bad settings should fail here, and not in the queue
    numbers = ",".join(map(str, range(len(configs))))
    job = partial(_launched_job, composer.config_dir, configs)
    # hydra.main would parse the command line again, which fails on Python 3.14.
    hydra = Hydra("rcur", composer.loader)
    try:
        batches = hydra.multirun(PRIMARY, job, [*configs[0]["overrides"], f"+job={numbers}"])
    except Exception as error:  # launchers fail in their own ways
        cause = str(error).strip().rpartition("\n")[2]
        raise OSError(f"the launcher failed: {cause}") from error
    return sum(done.return_value for batch in batches for done in batch)
