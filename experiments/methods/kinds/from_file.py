"""A user's class or function, named and configured by a YAML file."""

from dataclasses import replace
from functools import partial
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate

from ...inputs.workspace import Workspace, users_modules, workspace
from ..building import build
from ..estimator import BuiltModel, FitSpec
from ..method import Code, Method
from ..payload import collect_variables, find_generators
from ..targets import find_target_nodes, find_targets, import_target
from .users import UsersMethod

_HYDRA_KEYS = ("_args_", "_convert_", "_partial_", "_recursive_")


class FromFile(UsersMethod):
    """A method whose modules are imported afresh in each run, isolated from other methods."""

    @property
    def workspace(self) -> Workspace:
        """The isolated workspace that holds the method's modules."""
        return workspace(self.name, True)

    def inputs(self) -> Code:
        """Return the versions of everything imported by each ``_target_`` in the YAML file."""
        return self._collect_user_code([self.target, *find_targets(self.params)])

    def _get_generators(self) -> list[Any]:
        space = self.workspace
        if space.generators is None:
            import_target(self.target, self.name)  # loads the modules that are searched below
            variables = collect_variables(users_modules().values())
            space.generators = find_generators(variable.value for variable in variables)
        return space.generators

    def _build_model(self, fit: FitSpec) -> BuiltModel:
        return build_from_file(self, fit)


def build_from_file(method: Method, fit: FitSpec) -> BuiltModel:
    """Build the model that a YAML file describes.

    Integers that the file gives to inner estimators, such as a seed, are not overridden.
    """
    written = tuple(
        (node["_target_"].rpartition(".")[2], key, value)
        for node in find_target_nodes(method.params)
        for key, value in node.items()
        if isinstance(value, int)
    )
    source, arguments = _instantiate_arguments(
        import_target(method.target, method.name), method.params
    )
    return build(source, arguments, replace(fit, written=written))


def _instantiate_arguments(factory: Any, params: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the callable and its keyword arguments, with nested objects built by Hydra."""
    if not any(find_target_nodes(params)) and not params.keys() & set(_HYDRA_KEYS):
        return factory, params
    node = {"_convert_": "all", **params, "_target_": factory, "_partial_": True}
    try:
        call = instantiate(node)
    except InstantiationException as error:
        raise ValueError(str(error)) from error
    return (partial(factory, *call.args) if call.args else factory), call.keywords
