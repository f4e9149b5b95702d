"""Formats the call that the harness makes to a model, for display at the start of a run."""

from typing import Any

from .construction import held_arguments, is_from_library
from .estimator import is_estimator, last_step
from .external import ask_external
from .function import Function
from .signatures import defaults, get_name, is_n_clusters_name


class NamedInt(int):
    """An integer whose repr is a name, such as ``<n_clusters>``, to show where a model uses it."""

    meaning: str

    def __new__(cls, value: int, meaning: str = "") -> "NamedInt":
        number = super().__new__(cls, value)
        number.meaning = meaning
        return number

    def __repr__(self) -> str:
        return f"<{self.meaning}>"


def format_call(model: Any) -> str:
    """Format the call that fits a model, on one line."""
    if last_step(model) is model and (call := ask_external(model).call):
        return call
    if isinstance(model, Function):
        return " ".join(repr(model).split()) + _explain_replaced_default(model)
    return " ".join(f"{_format_constructor(model)}.fit_predict(X)".split())


def _explain_replaced_default(model: Function) -> str:
    """Return a note if the cluster count overrides the default of an ambiguous name like ``k``."""
    for key, default in defaults(model.function).items():
        is_count = getattr(model.arguments.get(key), "meaning", "") == "n_clusters"
        if is_count and default is not None and not is_n_clusters_name(key):
            return (
                f". That replaces the default {key}={default}; to keep it, give functools.partial("
                f"{get_name(model.function)}, {key}={default}), or `{key}: {default}` in its YAML "
                "file"
            )
    return ""


def _format_constructor(value: Any) -> str:
    """Format an estimator as a call of its constructor, and any other value as a shortened repr."""
    if not is_estimator(value) or is_from_library(value):
        return f"{value!r:.300}"
    held = held_arguments(value) or getattr(value, "__dict__", {})
    arguments = ", ".join(f"{key}={_format_constructor(item)}" for key, item in held.items())
    return f"{get_name(value)}({arguments})"
