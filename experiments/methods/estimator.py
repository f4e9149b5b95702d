"""Sets the number of clusters and the seed on an estimator, and gets its labels."""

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
    """How a method receives the number of clusters."""

    PARAMETER = "by a parameter"
    KEYWORDS = "through **kwargs, which the method may ignore"
    NONE = "not at all"


class BuiltModel(NamedTuple):
    """A model with ``fit_predict`` or ``fit``, and how it received the number of clusters."""

    model: Any
    route: ClusterCountRoute


@dataclass(frozen=True)
class FitSpec:
    """The number of clusters and the seed for one fit, and the rules for setting them.

    ``written`` lists the (class name, key, value) of the settings that a YAML file gives to inner
    estimators. The harness does not override those settings.
    """

    n_clusters: int | str
    seed: int
    written: tuple[tuple[str, str, Any], ...] = ()
    may_use_keywords: bool = True
    count_key: str | None = None  # the parameter for the number of clusters, found by probe fits
    is_probe: bool = False  # whether the model is only inspected, so the values are placeholders
    is_from_factory: bool = False  # whether the user's factory built the model for this fit

    def may_set(self, estimator: Any, key: str) -> bool:
        """Return whether the harness may override a parameter of an estimator."""
        if self.is_from_factory and key in SEED_NAMES and not has_default(estimator, key):
            return False
        return (get_name(estimator), key, getattr(estimator, key, None)) not in self.written


def is_estimator(value: Any) -> bool:
    """Return whether a value is an instance with a ``fit_predict`` or ``fit`` method."""
    return not inspect.isclass(value) and (hasattr(value, "fit_predict") or hasattr(value, "fit"))


def gives_labels(model: Any) -> bool:
    """Return whether a model can produce labels, unlike a transformer such as a scaler."""
    step = last_step(model)
    only_transforms = hasattr(step, "transform") and type(step).__module__.startswith("sklearn.")
    return is_estimator(step) and (hasattr(step, "fit_predict") or not only_transforms)


def last_step(model: Any) -> Any:
    """Return the final step of a Pipeline, or the model itself if it is not a Pipeline."""
    return last_step(model.steps[-1][1]) if _is_pipeline(model) else model


def fit_and_predict(model: Any, X: Any) -> Any:
    """Fit a model, and return the result of ``fit_predict``, ``labels_`` or ``predict``."""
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
    """Return the estimators among ``parts`` that each fit trains from scratch.

    Frozen estimators are left out. So are fitted transformers, unless ``even_if_fitted`` is true,
    because the user passed them for what they have already learned.
    """
    selected = {}
    for name, part in parts.items():
        if not is_estimator(part) or get_name(part) == "FrozenEstimator":
            continue
        if even_if_fitted or gives_labels(part) or not fitted_attributes(part):
            selected[name] = part
    return selected


def inner_settings(estimators: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters of the estimators, at every depth, under keys like ``name__key``."""
    found: dict[str, Any] = {}
    for name, inner in estimators.items():
        deeper = inner_estimators(inner)
        settings = kept_arguments(inner) | deeper | inner_settings(deeper)
        found |= {f"{name}__{key}": value for key, value in settings.items()}
    return found


def infers_n_clusters(estimator: Any, key: str) -> bool:
    """Return whether the user has set the number of clusters to None, or to a word like "auto"."""
    value = getattr(estimator, key, 0)
    if isinstance(value, str):
        return True
    # None counts as the user's choice only if it is not the default.
    return value is None and defaults(type(estimator)).get(key, 0) != value


def configure_estimator(
    estimator: Any, fit: FitSpec, given: dict[str, Any], needs_clusters: bool = True
) -> ClusterCountRoute:
    """Set an estimator's parameters in place, and return how it receives the cluster count.

    ``given`` has explicit values, with keys like ``step__key`` for inner estimators. Unless
    ``given`` overrides them, every step gets the seed, and the step that produces the labels gets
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
        if isinstance(getattr(estimator, key, None), str):  # "auto" is deliberate: no warning
            route = ClusterCountRoute.PARAMETER
        elif (
            key not in own and fit.may_set(estimator, key) and not infers_n_clusters(estimator, key)
        ):
            values[key], route = fit.n_clusters, ClusterCountRoute.PARAMETER
    values = {key: value for key, value in values.items() if fit.may_set(estimator, key)}
    inner = {k: v for k, v in inner_estimators(estimator).items() if k not in own}
    final_step = estimator.steps[-1][0] if _is_pipeline(estimator) else None
    inner_route = configure_inner_estimators(
        inner | select_estimators_to_fit(own), fit, given, needs_clusters, final_step
    )
    if needs_clusters:
        route = inner_route
        if route is ClusterCountRoute.NONE and fit.may_use_keywords and var_keyword_name(kind):
            values["n_clusters"], route = fit.n_clusters, ClusterCountRoute.KEYWORDS
    # If all constructor arguments are known, any state that the seed does not explain was set by
    # the user, such as loaded weights. Setting the seed then keeps that state, and does not raise.
    keeps_weights = (
        fit.is_from_factory or parameters(kind).keys() <= kept_arguments(estimator).keys()
    )
    optional = [key for key in values if fit.is_probe or (key in SEED_NAMES and keeps_weights)]
    if values | own:
        set_values(estimator, values | own, set(optional) - own.keys())
    return route


def configure_inner_estimators(
    estimators: dict[str, Any],
    fit: FitSpec,
    given: dict[str, Any],
    needs_clusters: bool,
    final_step: str | None = None,
) -> ClusterCountRoute:
    """Configure a model's inner estimators in place, and return how they get the cluster count.

    If ``final_step`` is given, no other estimator gets the number of clusters.
    """
    addressed = {key.partition("__")[0] for key in given if "__" in key}
    if unknown := addressed - estimators.keys():
        raise ValueError(f"the method has no inner estimator {min(unknown)}")
    receivers = [n for n, e in estimators.items() if final_step in (None, n) and gives_labels(e)]
    # Different cluster counts in different estimators are deliberate, so replace only defaults.
    if len({repr(getattr(estimators[name], "n_clusters", None)) for name in receivers}) > 1:
        receivers = [name for name in receivers if has_default(estimators[name], "n_clusters")]
    route = ClusterCountRoute.NONE
    for name, inner in estimators.items():
        prefix = f"{name}__"
        inner_given = {k.removeprefix(prefix): v for k, v in given.items() if k.startswith(prefix)}
        inner_route = configure_estimator(
            inner, fit, inner_given, needs_clusters and name in receivers
        )
        if inner_route is not ClusterCountRoute.NONE:
            route = inner_route
    return route


def _is_pipeline(model: Any) -> bool:
    return hasattr(type(model), "named_steps")
