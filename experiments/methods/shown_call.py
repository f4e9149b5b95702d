"""The call that a model stands for, as a run prints it."""

from typing import Any

from .construction import held_arguments, is_from_library
from .estimator import is_estimator, last_step
from .external import ask_external
from .function import Function
from .signatures import defaults, get_name, is_n_clusters_name


class NamedInt(int):
    """A number that prints as its meaning, so that a model shows where the number went."""

    meaning: str

    def __new__(cls, value: int, meaning: str = "") -> "NamedInt":
        number = super().__new__(cls, value)
        number.meaning = meaning
        return number

    def __repr__(self) -> str:
        return f"<{self.meaning}>"


def format_call(model: Any) -> str:
    """Return the call that a model stands for, on one line."""
    if last_step(model) is model and (call := ask_external(model).call):
        return call
    if isinstance(model, Function):
        return " ".join(repr(model).split()) + _replaced_default(model)
    return " ".join(f"{_construction(model)}.fit_predict(X)".split())


def _replaced_default(model: Function) -> str:
    """Say so if the number of clusters takes the place of a default that may count other things."""
    for key, default in defaults(model.function).items():
        is_count = getattr(model.arguments.get(key), "meaning", "") == "n_clusters"
        if is_count and default is not None and not is_n_clusters_name(key):
            return (
                f". That replaces the default {key}={default}; to keep it, give functools.partial("
                f"{get_name(model.function)}, {key}={default}), or `{key}: {default}` in its YAML "
                "file"
            )
    return ""


def _construction(value: Any) -> str:
    if not is_estimator(value) or is_from_library(value):
        return f"{value!r:.300}"
    held = held_arguments(value) or getattr(value, "__dict__", {})
    return f"{get_name(value)}({', '.join(f'{k}={_construction(v)}' for k, v in held.items())})"
