"""A user's class or function that a YAML file names, with that file's arguments."""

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

_HYDRAS_KEYS = ("_args_", "_convert_", "_partial_", "_recursive_")


class FromFile(UsersMethod):
    """Its modules are imported anew for each run, apart from those of other methods."""

    @property
    def workspace(self) -> Workspace:
        """The modules that the method runs with."""
        return workspace(self.name, True)

    def inputs(self) -> Code:
        """Return the version of all that its target, and the objects in its file, import."""
        return self._users_code([self.target, *find_targets(self.params)])

    def _generators(self) -> list[Any]:
        space = self.workspace
        if space.generators is None:
            import_target(self.target, self.name)
            variables = collect_variables(users_modules().values())
            space.generators = find_generators(variable.value for variable in variables)
        return space.generators

    def _built(self, fit: FitSpec) -> BuiltModel:
        return build_from_file(self, fit)


def build_from_file(method: Method, fit: FitSpec) -> BuiltModel:
    """Return the model of a YAML file. The numbers of its inner estimators stay as written."""
    written = tuple(
        (node["_target_"].rpartition(".")[2], key, value)
        for node in find_target_nodes(method.params)
        for key, value in node.items()
        if isinstance(value, int)
    )
    source, arguments = _instantiated(import_target(method.target, method.name), method.params)
    return build(source, arguments, replace(fit, written=written))


def _instantiated(factory: Any, params: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A YAML file's callable and its keywords, with the inner objects as Hydra builds them."""
    if not any(find_target_nodes(params)) and not params.keys() & set(_HYDRAS_KEYS):
        return factory, params
    node = {"_convert_": "all", **params, "_target_": factory, "_partial_": True}
    try:
        call = instantiate(node)
    except InstantiationException as error:
        raise ValueError(str(error)) from error
    return (partial(factory, *call.args) if call.args else factory), call.keywords
