"""An estimator, class, factory or function that a program passes to ``run``."""

from dataclasses import dataclass, replace
from typing import Any, Self

from ...inputs.input import Input, Kind
from ...inputs.objects import ObjectFingerprint
from ...inputs.workspace import Workspace, workspace
from ..building import build
from ..estimator import BuiltModel, FitSpec
from ..method import Code
from ..payload import Payload
from ..python_object import PythonObject
from .users import UsersMethod


@dataclass(frozen=True, kw_only=True)
class FromProgram(UsersMethod):
    """A method given as a Python object.

    ``params`` only describes the object, and is not used to build models. ``changes`` holds the
    values that a sweep overrides.
    """

    given: PythonObject
    changes: Payload

    @property
    def workspace(self) -> Workspace:
        """The method's workspace, which is isolated in a worker but not in the main process."""
        return workspace(self.name, self.given.payload.is_in_worker)

    def inputs(self) -> Code:
        """Return the versions of the object, its arguments, and everything that they use."""
        definition = self.given.definition
        objects = [
            definition,
            ObjectFingerprint(self.given.payload.content[1] | self.changes.content),
        ]
        code = self._collect_user_code([self.target], objects)
        code.inputs[Input(Kind.GIVEN, self.target).key] = definition.digest
        return code

    def describe(self) -> dict[str, Any]:
        """Return the object's parameters, including the defaults."""
        return self.params

    def has_set(self, key: str) -> bool:
        """Return False, since ``params`` does not tell the user's values from the defaults."""
        return False

    def with_count_key(self, key: str) -> Self:
        """Return a copy that passes the number of clusters as ``key``, no longer a setting."""
        return replace(
            self, count_key=key, params={k: v for k, v in self.params.items() if k != key}
        )

    def _is_given(self, key: str) -> bool:
        return key in self.given.given_keys or key in self.changes.content

    def _get_remark(self) -> str:
        return self.given.remark

    def _get_generators(self) -> list[Any]:
        return self.given.payload.generators + self.changes.generators

    def _build_model(self, fit: FitSpec) -> BuiltModel:
        source, arguments = self.given.payload.content
        return build(source, arguments | self.changes.content, fit)
