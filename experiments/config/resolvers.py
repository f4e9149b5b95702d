"""OmegaConf resolvers: the functions that the YAML files call inside ``${...}``."""

from typing import Any

from omegaconf import DictConfig, OmegaConf

from ...conf.catalog import catalog


def _per_kind(choices: Any, *, _root_: DictConfig) -> Any:
    """Resolve ``${per_kind:{motion: 1, faces: 2, other: 3}}`` by the kind of the data set."""
    return choices.get(_root_.dataset.get("kind", "other"), choices["other"])


def _either(first: Any, second: Any) -> Any:
    """Resolve ``${either:a,b}`` to the first value that is not null."""
    return second if first is None else first


def _takes_whole_recipe(config: DictConfig) -> bool:
    """Return whether the method's file is rcur.yaml, or extends it."""
    return "authors_bugs" in list(config.get("method") or ())


def _default_recipe(key: str, *, _root_: DictConfig) -> Any:
    """Resolve ``${default_recipe:KEY}`` to that setting of the data set's default recipe.

    A user's own class, or a file that takes only some of a recipe's settings, gets ``released``.
    """
    name = "released"
    if _takes_whole_recipe(_root_) and _root_.method._target_ == "rcur.RCUR":
        name = _root_.dataset.get("default_recipe", name)
    return catalog("recipe")[name].get(key)


def _recipe_draws(default: int, *, _root_: DictConfig) -> Any:
    """Resolve ``${recipe_draws:N}`` to the recipe's number of draws for RCUR, and otherwise N."""
    draws = OmegaConf.select(_root_, "recipe.n_draws") if _takes_whole_recipe(_root_) else None
    return default if draws is None else draws


def register_resolvers() -> None:
    """Register the resolvers with OmegaConf."""
    for function in (_per_kind, _either, _default_recipe, _recipe_draws):
        # The YAML files use each function's name without the leading underscore.
        OmegaConf.register_new_resolver(function.__name__[1:], function, replace=True)
