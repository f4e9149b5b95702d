"""``rcur cluster``: cluster the points of one file, and write their labels."""

import csv
import dataclasses
import io
import logging
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components
from sklearn.utils import get_tags

from rcur.auto.preparation import first_copies
from rcur.base import Clusterer
from rcur.graph_cut import cut_graph
from rcur.metrics import clustering_scores
from rcur.multi_view import DroppedViewWarning
from rcur.near_empty import NearEmptyClusterWarning, near_empty_message
from rcur.options import check_integer
from rcur.progress import shown
from rcur.tracks import as_tracks
from rcur.validation import dense
from rcur.views import Views, as_views

from ...conf.catalog import catalog
from ...datasets.features import FEATURES
from ...datasets.reading.doubts import warn_of_deciding_column
from ...datasets.reading.formats.base import ReadOptions
from ...datasets.reading.gaps import missing_error
from ...datasets.reading.labels import plain_label
from ...datasets.reading.load import load_file
from ...datasets.reading.points import Points
from ...datasets.summary import describe_classes, describe_size
from ..config.composer import Composer
from ..config.keys import CLUSTER, is_for
from ..config.paths import allow_imports_from
from ..config.settings import refuse_launcher
from ..inputs.workspace import start_run
from ..methods.answer import fit_model
from ..methods.failure import Failure
from ..methods.method import Method
from ..methods.seeds import seeded
from ..methods.targets import is_ours
from ..planning.resolving import resolve_method
from ..records.atomic import write_atomically
from ..records.names import STEPS
from ..running.trials import Trials
from ..tables.escape import csv_text

_PROGRESS_DELAY = 3.0  # seconds before a fit shows its progress
_MAX_LIST_LENGTH = 100  # characters; a longer list of feature names is not printed
_PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg")

_log = logging.getLogger(__name__)


def main(args: Namespace) -> int:
    """Cluster the file, and write a label for each point in the input's order."""
    _check_outputs(args)
    point_options = (
        args.method,
        args.settings,
        args.plot,
        args.outliers,
        args.subspace_dim,
        args.rank_range,
    )
    if args.graph and (any(point_options) or args.clusters == "auto"):
        raise ValueError(
            "--graph cuts the graph by spectral clustering. It needs a number of clusters, and "
            "takes no method, setting or --plot"
        )
    # `features=` and --features each accept a transform or a network. A network is applied when
    # the file is read, and a transform is a setting of the method.
    for word in [word for word in args.settings if word.startswith("features=")]:
        if word.partition("=")[2] not in FEATURES:
            args.features = word.partition("=")[2]
            args.settings.remove(word)
    if args.features in FEATURES:  # a transform, such as scattering
        args.settings.append(f"features={args.features}")
        args.features = None
    names = (field.name for field in dataclasses.fields(ReadOptions))
    options = {name: getattr(args, name) for name in names if name in args}
    if args.truth_column is not None and args.truth is None:
        args.truth = ""
    points = load_file(args.file, args.truth or None, sparse=True, graph=args.graph, **options)
    _log_input(args, points)
    if args.truth is not None and points.labels is None:
        raise ValueError(f"{args.file} has no labels; give --truth a file, a column or an array")
    if args.graph:
        model, labels = None, _cut_graph(args, points)
    else:
        model, labels = _cluster(args, points)
    _write_labels(labels, points, args.out)
    if args.truth is not None:
        _log_scores(points, labels)
    if args.plot:
        from ..figures.one_fit import plot_fit

        plot_fit(model, points, labels, Path(args.plot))
        _log.info("Wrote %s", args.plot)
    return 0


def _cluster(args: Namespace, points: Points) -> tuple[Any, np.ndarray]:
    """Fit the chosen method, and return the model and the labels. Duplicates share a label."""
    model, method = _build_estimator(args, points)
    if method.imputes and args.missing != "fill":
        raise missing_error(
            f"{args.file} has missing entries, which --method {args.method} cannot take"
        )
    first_copy = first_copies(points.X)
    if args.clusters != "auto":
        n_distinct = len(np.unique(first_copy))
        if n_distinct < min(args.clusters, len(first_copy)):
            raise ValueError(
                f"{args.file} has only {n_distinct} distinct points, for {args.clusters} clusters"
            )
    labels = _fit(model, method, points, args)
    n_split = np.count_nonzero(labels != labels[first_copy])
    if n_split:
        _log.warning(
            "%s separated %d points from their duplicates; each gets its first duplicate's label.",
            args.method,
            n_split,
        )
        labels = labels[first_copy]
    warn_of_deciding_column(points, labels)
    _log_result(args, model, labels)
    return model, labels


def _cut_graph(args: Namespace, points: Points) -> np.ndarray:
    """Return the labels from ``cut_graph``, and log which cut was chosen."""
    seed = check_integer("--seed", args.seed, minimum=0)
    labels, regularisation, modularity = cut_graph(points.X, args.clusters, random_state=seed)
    unlinked = np.count_nonzero(labels == -1)
    if unlinked:
        _log.warning("Warning: %d nodes have no link, and get the label -1.", unlinked)
    components = connected_components(points.X, directed=False)[0] - unlinked
    if components > args.clusters:
        _log.warning(
            "Warning: the graph has %d connected components, for %d clusters.",
            *(components, args.clusters),
        )
    chosen = "the plain cut"
    if regularisation:
        chosen = f"the cut that adds {regularisation:g} times the mean degree to each degree"
    _log.info("Of three spectral cuts, %s has the highest modularity, %.3f.", chosen, modularity)
    args.method = "Spectral clustering"
    _log_result(args, None, labels[labels >= 0])
    return labels


def _log_result(args: Namespace, model: Any, labels: np.ndarray) -> None:
    """Log the cluster sizes, and any diagnostics that the model provides."""
    is_rejected = (labels == -1) & bool(getattr(model, "reject_outliers", False))
    sizes = np.unique(labels[~is_rejected], return_counts=True)[1]
    listed = ", ".join(map(str, sizes))
    rank = f", at rank {model.rank_}" if hasattr(model, "rank_") else ""
    _log.info("%s found %d clusters of %s points%s.", args.method, len(sizes), listed, rank)
    if getattr(model, "reject_outliers", False):
        _log.info("%d tracks follow no motion, and have the label -1.", is_rejected.sum())
    if summary := getattr(model, "summary_", None):
        _log.info("%s", summary)
    if not np.all(getattr(model, "views_used_", True)):
        _warn_of_dropped_views(args, model.views_used_)
    if others := getattr(model, "suggested_counts_", [])[1:]:
        flags = " or ".join(f"--clusters {count}" for count in others)
        _log.info(
            "The number of clusters is a guess. The data also supports %s; --plot shows why.", flags
        )
    elif scores := getattr(model, "cluster_scores_", None):
        _log.info(
            "Evidence for each number of clusters: %s",
            ", ".join(f"{k}: {v:.2f}" for k, v in scores.items()),
        )
    # RCUR's estimators can keep a small cluster deliberately, which needs no warning.
    is_intended = isinstance(model, Clusterer) and model._keeps_small_clusters()
    if (warning := near_empty_message(labels)) and not is_intended:
        _log.warning("Warning: %s", warning)


def _warn_of_dropped_views(args: Namespace, is_used: np.ndarray) -> None:
    """Warn of the views that RCURMultiView dropped, with file names if each view has a file."""
    files = [args.file, *(args.views or [])]
    names = []
    for number in np.flatnonzero(~is_used):
        source = f" ({files[number]})" if len(files) == len(is_used) else ""
        names.append(f"view {number + 1}{source}")
    _log.warning(
        "Warning: the clusters do not use %s. +method.keep_all_views=true keeps every view.",
        ", ".join(names),
    )


def _log_input(args: Namespace, points: Points) -> None:
    """Log how the file was interpreted, so that the user can notice a misreading."""
    if args.graph:
        edges = (points.X.nnz - np.count_nonzero(points.X.diagonal())) // 2
        _log.info(
            "%s: a graph of %d nodes and %d undirected edges.", args.file, points.X.shape[0], edges
        )
        if np.ptp(points.X.data) > 0:
            _log.info("Larger weights count as more similar.")
    else:
        _log.info("%s: %s.", args.file, describe_size(points.X))
    if points.labels is not None:
        labels = points.labels if points.scored is None else points.labels[points.scored]
        _log.info("%s", describe_classes(labels, points.labels_from))
        count = len(set(map(plain_label, labels.tolist())) - ({"-1"} if args.outliers else set()))
        if args.clusters not in ("auto", count):
            _log.warning(
                "Warning: there are %d true classes, and --clusters is %d.", count, args.clusters
            )
    listed = ", ".join(points.feature_names or [])
    if 0 < len(listed) <= _MAX_LIST_LENGTH and not listed.replace(", ", "").isdecimal():
        _log.info("The features are %s.", listed)
    if points.kind == "motion":
        tracks = as_tracks(points.X)
        unseen = np.isnan(tracks).any(axis=2).mean()
        _log.info(
            "The points are %d tracks of %d frames, %.0f%% unseen.", *tracks.shape[:2], 100 * unseen
        )


def _fit(model: Any, method: Method, points: Points, args: Namespace) -> np.ndarray:
    X = points.for_methods()
    with (
        shown(args.method, delay=_PROGRESS_DELAY),
        warnings.catch_warnings(),
        seeded(args.seed),
        method.running(),
    ):
        warnings.simplefilter("ignore", NearEmptyClusterWarning)  # _log_result reports both
        warnings.simplefilter("ignore", DroppedViewWarning)
        if method.imputes:
            gaps = sum(np.isnan(dense(view)).sum() for view in as_views(X))
            _log.info("Filling %d missing entries by low-rank completion.", gaps)
        for step in method.steps:
            _log.info("%s.", STEPS[step].format(args.method).capitalize())
        X = method.preprocess(X, points.image_shape, args.seed)
        takes_sparse = hasattr(model, "__sklearn_tags__") and get_tags(model).input_tags.sparse
        try:
            if not takes_sparse:
                X = list(map(dense, X)) if isinstance(X, list) else dense(X)
            return fit_model(model, X, args.clusters, args.seed).labels
        except Exception as error:
            if is_ours(method.target):
                raise
            failure = Failure.of(error)
            raise ValueError(
                f"{args.method} failed with {failure.message} {failure.frames}"
            ) from error


def _log_scores(points: Points, labels: np.ndarray) -> None:
    assert points.labels is not None
    scored = np.ones(len(labels), bool) if points.scored is None else points.scored
    if not scored.all():
        _log.info("%d points have no true label, and are not scored.", (~scored).sum())
    scores = clustering_scores(points.labels[scored], labels[scored])
    _log.info("Clustering error: %(error_pct).2f%% (NMI %(nmi).3f, ARI %(ari).3f)", scores)


def _check_outputs(args: Namespace) -> None:
    """Validate the output paths before the fit, and refuse to overwrite an input file."""
    inputs = {Path(name).resolve() for name in (args.file, args.truth, *(args.views or [])) if name}
    for flag, name in (("--out", args.out), ("--plot", args.plot)):
        if name and Path(name).resolve() in inputs:
            raise ValueError(f"{flag} {name} would overwrite the input")
        if name and Path(name).is_dir():
            raise ValueError(f"{flag} {name} is a folder; name a file")
    if args.plot and Path(args.plot).suffix.lower() not in _PLOT_FORMATS:
        raise ValueError(f"--plot {args.plot} must end in one of {', '.join(_PLOT_FORMATS)}")


def _build_estimator(args: Namespace, points: Points) -> tuple[Any, Method]:
    """Compose the method's config from the arguments, and return the estimator and ``Method``."""
    allow_imports_from(args.config_dir)
    start_run()
    composer = Composer(args.config_dir)
    file_config = catalog("dataset")["file"] | composer.catalog("dataset")["file"]
    kind = "views" if isinstance(points.X, Views) else points.kind
    default_method = file_config["method_by_kind"].get(kind, file_config["method_by_kind"]["other"])
    settings = [
        "dataset=file",
        f"method={args.method or default_method}",
        f"dataset.kind={points.kind}",
    ]
    dim = args.subspace_dim
    if dim is None:
        dim = file_config["dims_by_kind"].get(points.kind)
    if dim is not None:
        check_integer("--subspace-dim", dim)
        ranks = _ranks_per_cluster(dim)
        settings += [f"dataset.subspace_dim={dim}", f"dataset.ranks_per_cluster={ranks}"]
    job_settings = composer.sweep([*settings, *args.settings], multirun=False)[0]
    refuse_launcher([job_settings])
    composer.check_effects(args.settings, [job_settings])
    for word in args.settings:
        if not is_for(CLUSTER, word):
            _log.warning("Warning: %s is for `rcur run`, and has no effect here.", word)
    args.method, values = job_settings.method.choice, dict(job_settings.method.values)
    if values.get("subspace_dim", 0) is None:
        values["subspace_dim"] = job_settings.dataset.subspace_dim
    if args.rank_range:
        if "rank_range" not in values:
            raise ValueError(f"--method {args.method} has no rank range")
        values["rank_range"] = args.rank_range
    if args.outliers:
        if "reject_outliers" not in values:
            raise ValueError(f"--outliers is for tracks; --method {args.method} finds no outliers")
        values["reject_outliers"] = True
    if args.clusters == "auto" and not values.get("estimates_clusters"):
        methods = composer.catalog("method")
        capable = [name for name, keys in methods.items() if keys.get("estimates_clusters")]
        capable.sort(key=lambda name: methods[name].get("order", 0))
        raise ValueError(f"--clusters auto needs --method {' or '.join(capable)}")
    method = resolve_method(job_settings.with_method(values=values)).validate(Trials())
    if not method.receives_n_clusters:
        _log.warning("Warning: %s is not told the number of clusters.", args.method)
    with seeded(check_integer("--seed", args.seed, minimum=0)):
        model = method.build(args.clusters, args.seed)
    if hasattr(model, "n_jobs"):
        model.n_jobs = args.n_jobs
    return model, method.for_data([points.X])


def _ranks_per_cluster(dim: int) -> list[int]:
    """Return a rank range for a subspace dimension; 4 and 9 give the motion and face defaults."""
    highest = dim if dim <= 4 else dim + 1
    return [max(1, dim - 3), highest]


def _write_labels(labels: np.ndarray, points: Points, out: str | None) -> None:
    """Write a CSV line for each point of the input file. A dropped point gets the label -1."""
    labels, names = points.for_all(labels), points.file_names or points.names
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if names is None:
        writer.writerows([["label"], *zip(labels)])
    else:
        writer.writerows([["name", "label"], *zip(map(csv_text, names), labels, strict=True)])
    if out is None or out == "-":
        sys.stdout.buffer.write(text.getvalue().encode())
        sys.stdout.flush()
    elif Path(out).exists() and not Path(out).is_file():  # a pipe or a device cannot be replaced
        Path(out).write_bytes(text.getvalue().encode())
    else:
        write_atomically(Path(out).resolve(), text.getvalue())
