"""An estimator: how it gets the number of clusters and the seed, and how it gives its labels."""

import inspect
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from .construction import (
    fitted_attributes,
    has_default,
    held_arguments,
    is_from_library,
    kept_arguments,
)
from .setting import set_values
from .signatures import (
    SEED_NAMES,
    clusters_parameter,
    defaults,
    get_name,
    parameters,
    var_keyword_name,
)


class ClusterCountRoute(Enum):
    """How the number of clusters reaches a method."""

    PARAMETER = "by a parameter"
    KEYWORDS = "among its ** keywords, which it may ignore"
    NONE = "not at all"


class BuiltModel(NamedTuple):
    """Something with ``fit_predict`` or ``fit``, ready for one fit."""

    model: Any
    route: ClusterCountRoute


@dataclass(frozen=True)
class FitSpec:
    """The number of clusters and the seed of one fit.

    ``written`` has the class, key and value of each setting of a YAML file's inner estimators,
    which stay as the file has them.
    """

    n_clusters: int | str
    seed: int
    written: tuple[tuple[str, str, Any], ...] = ()
    may_use_keywords: bool = True
    count_key: str | None = None  # an argument that a trial has shown to be the number of clusters
    is_trial: bool = False  # whether the model is only looked at, so that these are no true values
    is_from_factory: bool = False  # whether its author has built it for this fit

    def may_set(self, estimator: Any, key: str) -> bool:
        """Return whether the harness decides this parameter."""
        if self.is_from_factory and key in SEED_NAMES and not has_default(estimator, key):
            return False
        return (get_name(estimator), key, getattr(estimator, key, None)) not in self.written


def is_estimator(value: Any) -> bool:
    """Return whether a value is an object that can be fitted."""
    return not inspect.isclass(value) and (hasattr(value, "fit_predict") or hasattr(value, "fit"))


def gives_labels(model: Any) -> bool:
    """Return whether a fit may yield labels. A scaler can be fitted too."""
    step = last_step(model)
    only_transforms = hasattr(step, "transform") and type(step).__module__.startswith("sklearn.")
    return is_estimator(step) and (hasattr(step, "fit_predict") or not only_transforms)


def last_step(model: Any) -> Any:
    """Return the step of a Pipeline that gives the labels, or else the model itself."""
    return last_step(model.steps[-1][1]) if _is_pipeline(model) else model


def fit_and_predict(model: Any, X: Any) -> Any:
    """Fit the model, and return what it gives for the points."""
    if hasattr(model, "fit_predict"):
        return model.fit_predict(X)
    model.fit(X)
    if hasattr(last_step(model), "labels_"):
        return last_step(model).labels_
    if hasattr(model, "predict"):
        return model.predict(X)
    raise ValueError(f"{get_name(model)} has no fit_predict method, and its fit set no labels_")


def inner_estimators(model: Any) -> dict[str, Any]:
    """Return the estimators that a model holds as arguments or as steps, by name."""
    parts = held_arguments(model)
    if type(model).__module__.startswith("sklearn.") or _is_pipeline(model):
        parts |= {key: value for key, value in model.get_params().items() if "__" not in key}
    return select_estimators_to_fit(parts, is_from_library(model) or bool(fitted_attributes(model)))


def select_estimators_to_fit(parts: dict[str, Any], even_if_fitted: bool = False) -> dict[str, Any]:
    """Return the estimators among these values, less those that are there for their own fit."""
    return {
        name: part
        for name, part in parts.items()
        if is_estimator(part) and get_name(part) != "FrozenEstimator"
        if even_if_fitted or gives_labels(part) or not fitted_attributes(part)
    }


def inner_settings(estimators: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters of these estimators at every depth, as ``name__key``."""
    found: dict[str, Any] = {}
    for name, inner in estimators.items():
        deeper = inner_estimators(inner)
        settings = kept_arguments(inner) | deeper | inner_settings(deeper)
        found |= {f"{name}__{key}": value for key, value in settings.items()}
    return found


def infers_n_clusters(estimator: Any, key: str) -> bool:
    """Return whether the user has set the number of clusters to None, or to a word like "auto"."""
    value = getattr(estimator, key, 0)
    return isinstance(value, str) or (
        value is None and defaults(type(estimator)).get(key, 0) != value
    )


def configure_estimator(
    estimator: Any, fit: FitSpec, given: dict[str, Any], needs_clusters: bool = True
) -> ClusterCountRoute:
    """Set the ``given`` values in place. They may be those of inner estimators.

    Unless ``given`` has them, every step gets the seed, and the step that gives the labels gets
    the number of clusters.
    """
    kind, route = type(estimator), ClusterCountRoute.NONE
    own = {key: value for key, value in given.items() if "__" not in key}
    values: dict[str, Any] = {}
    if "random_state" in parameters(kind) or "random_state" in held_arguments(estimator):
        values["random_state"] = fit.seed
    if "seed" in parameters(kind) and has_default(estimator, "seed"):
        values["seed"] = fit.seed
    if needs_clusters and (key := clusters_parameter(kind)):
        needs_clusters = False
        if isinstance(getattr(estimator, key, None), str):  # "auto" is no handicap to warn of
            route = ClusterCountRoute.PARAMETER
        elif (
            key not in own and fit.may_set(estimator, key) and not infers_n_clusters(estimator, key)
        ):
            values[key], route = fit.n_clusters, ClusterCountRoute.PARAMETER
    values = {key: value for key, value in values.items() if fit.may_set(estimator, key)}
    inner = {k: v for k, v in inner_estimators(estimator).items() if k not in own}
    only = estimator.steps[-1][0] if _is_pipeline(estimator) else None
    inner_route = configure_inner_estimators(
        inner | select_estimators_to_fit(own), fit, given, needs_clusters, only
    )
    if needs_clusters:
        route = inner_route
        if route is ClusterCountRoute.NONE and fit.may_use_keywords and var_keyword_name(kind):
            values["n_clusters"], route = fit.n_clusters, ClusterCountRoute.KEYWORDS
    # Where all its arguments are known, a part that its seed does not explain is its author's.
    keeps_weights = (
        fit.is_from_factory or parameters(kind).keys() <= kept_arguments(estimator).keys()
    )
    optional = [key for key in values if fit.is_trial or (key in SEED_NAMES and keeps_weights)]
    if values | own:
        set_values(estimator, values | own, set(optional) - own.keys())
    return route


def configure_inner_estimators(
    estimators: dict[str, Any],
    fit: FitSpec,
    given: dict[str, Any],
    needs_clusters: bool,
    only: str | None = None,
) -> ClusterCountRoute:
    """Prepare a model's estimators in place. Return how the number of clusters reaches them."""
    if unknown := {key.partition("__")[0] for key in given if "__" in key} - estimators.keys():
        raise ValueError(f"the method has no inner estimator {min(unknown)}")
    takers = [n for n, e in estimators.items() if only in (None, n) and gives_labels(e)]
    # Where several hold different numbers of clusters, the user has chosen those.
    if len({repr(getattr(estimators[name], "n_clusters", None)) for name in takers}) > 1:
        takers = [name for name in takers if has_default(estimators[name], "n_clusters")]
    route = ClusterCountRoute.NONE
    for name, inner in estimators.items():
        prefix = f"{name}__"
        below = {k.removeprefix(prefix): v for k, v in given.items() if k.startswith(prefix)}
        reached = configure_estimator(inner, fit, below, needs_clusters and name in takers)
        route = route if reached is ClusterCountRoute.NONE else reached
    return route


def _is_pipeline(model: Any) -> bool:
    return hasattr(type(model), "named_steps")
