"""An estimator: how it is told the count and the seed, and how it gives its labels."""

import inspect
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from .copying import changed_copy, has_default, kept_arguments, known_arguments
from .signatures import count_name, name_of, other_keywords, parameters


class Count(Enum):
    """How the number of clusters reaches a method."""

    TOLD = "by a parameter"
    OFFERED = "among its ** keywords, which it may ignore"
    UNTOLD = "not at all"


class Built(NamedTuple):
    """Something with ``fit_predict`` or ``fit``, ready for one fit."""

    model: Any
    told: Count


@dataclass(frozen=True)
class ForFit:
    """What one fit tells a method.

    ``written`` has the class, key and value of each setting of a YAML file's inner estimators,
    which stay as the file has them.
    """

    count: int | str
    seed: int
    written: tuple[tuple[str, str, Any], ...] = ()
    may_offer: bool = True

    def may_set(self, estimator: Any, key: str) -> bool:
        """Whether the harness decides this parameter."""
        return (name_of(estimator), key, getattr(estimator, key, None)) not in self.written


def is_estimator(value: Any) -> bool:
    """Whether it is an object that can be fitted."""
    return not inspect.isclass(value) and (hasattr(value, "fit_predict") or hasattr(value, "fit"))


def gives_labels(model: Any) -> bool:
    """Whether a fit may yield labels. A scaler can be fitted too."""
    step = last_step(model)
    only_transforms = hasattr(step, "transform") and type(step).__module__.startswith("sklearn.")
    return is_estimator(step) and (hasattr(step, "fit_predict") or not only_transforms)


def last_step(model: Any) -> Any:
    """The step of a Pipeline that gives the labels, or else the model itself."""
    return last_step(model.steps[-1][1]) if _is_pipeline(model) else model


def fitted_labels(model: Any, X: Any) -> Any:
    """Fit, and return what the model gives for the points."""
    if hasattr(model, "fit_predict"):
        return model.fit_predict(X)
    model.fit(X)
    if hasattr(last_step(model), "labels_"):
        return last_step(model).labels_
    if hasattr(model, "predict"):
        return model.predict(X)
    raise ValueError(f"{name_of(model)} has no fit_predict method, and its fit set no labels_")


def inner_estimators(model: Any) -> dict[str, Any]:
    """Those that it was given as arguments or as steps, by name."""
    parts = kept_arguments(model)
    if type(model).__module__.startswith("sklearn.") or _is_pipeline(model):
        parts |= {key: value for key, value in model.get_params().items() if "__" not in key}
    return {name: part for name, part in parts.items() if is_estimator(part)}


def inner_settings(estimators: dict[str, Any]) -> dict[str, Any]:
    """Their parameters at every depth, as ``name__key``."""
    found: dict[str, Any] = {}
    for name, inner in estimators.items():
        deeper = inner_estimators(inner)
        settings = known_arguments(inner) | deeper | inner_settings(deeper)
        found |= {f"{name}__{key}": value for key, value in settings.items()}
    return found


def with_inner_changes(values: dict[str, Any], estimators: dict[str, Any]) -> dict[str, Any]:
    """The values, with each ``name__key`` turned into a changed copy of that estimator."""
    own = {key: value for key, value in values.items() if "__" not in key}
    for name in {key.partition("__")[0] for key in values if "__" in key}:
        inner = own.get(name, estimators.get(name))
        if inner is None:
            raise ValueError(f"the method has no inner estimator {name}")
        own[name] = with_changes(inner, _below(name, values))
    return own


def with_changes(estimator: Any, values: dict[str, Any]) -> Any:
    """A copy with these values, which may be of inner estimators."""
    return changed_copy(estimator, with_inner_changes(values, inner_estimators(estimator)))


def told(estimator: Any, fit: ForFit, fixed: dict[str, Any], needs_count: bool = True) -> Built:
    """With the seed in every part, and the count in the one part that gives the labels.

    The keys of ``fixed`` stay as they are. The estimator itself is returned if nothing changes.
    """
    kind = type(estimator)
    count = Count.UNTOLD
    values: dict[str, Any] = {}
    names = parameters(kind)
    if "random_state" in names or "random_state" in kept_arguments(estimator):
        values["random_state"] = fit.seed
    if "seed" in names and "seed" not in fixed and has_default(estimator, "seed"):
        values["seed"] = fit.seed
    if needs_count and (key := count_name(kind)):
        needs_count = False
        if isinstance(getattr(estimator, key, None), str):  # "auto": it is meant to find out
            count = Count.TOLD
        elif key not in fixed and fit.may_set(estimator, key):
            values[key], count = fit.count, Count.TOLD
    values = {k: v for k, v in values.items() if k not in fixed and fit.may_set(estimator, k)}
    inner = inner_estimators(estimator)
    only = estimator.steps[-1][0] if _is_pipeline(estimator) else None
    changed, inner_count = told_inner(inner, fit, fixed, needs_count, only)
    if needs_count:
        count = inner_count
        if count is Count.UNTOLD and fit.may_offer and other_keywords(kind):
            values["n_clusters"], count = fit.count, Count.OFFERED
    values |= changed
    return Built(changed_copy(estimator, values) if values else estimator, count)


def told_inner(
    estimators: dict[str, Any],
    fit: ForFit,
    fixed: dict[str, Any],
    needs_count: bool,
    only: str | None = None,
) -> tuple[dict[str, Any], Count]:
    """Those of a model's estimators that change, and how the count reaches one of them."""
    changed, takers = {}, {}
    for name, inner in estimators.items():
        is_candidate = needs_count and only in (None, name) and gives_labels(inner)
        model, count = told(inner, fit, _below(name, fixed), is_candidate)
        if model is not inner:
            changed[name] = model
        if count is not Count.UNTOLD:
            takers[name] = count
    if len(takers) > 1:
        raise ValueError(
            f"each of {' and '.join(takers)} could take the number of clusters; give the class "
            "that holds them a parameter n_clusters, and pass it on to the right one"
        )
    return changed, next(iter(takers.values()), Count.UNTOLD)


def _below(name: str, values: dict[str, Any]) -> dict[str, Any]:
    prefix = f"{name}__"
    return {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}


def _is_pipeline(model: Any) -> bool:
    return hasattr(type(model), "named_steps")
