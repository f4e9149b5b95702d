"""An estimator, a class, a factory or a function that a program hands to ``run``."""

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
    """``params`` only describe the object, and ``changes`` are its swept values."""

    given: PythonObject
    changes: Payload

    @property
    def workspace(self) -> Workspace:
        """The program's own modules, or in a worker, those that are imported for the object."""
        return workspace(self.name, self.given.payload.has_travelled)

    def inputs(self) -> Code:
        """Return the version of the object itself, and of all that it and its arguments reach."""
        definition = self.given.definition
        objects = [
            definition,
            ObjectFingerprint(self.given.payload.content[1] | self.changes.content),
        ]
        code = self._users_code([self.target], objects)
        code.inputs[Input(Kind.GIVEN, self.target).key] = definition.digest
        return code

    def describe(self) -> dict[str, Any]:
        """Return all its parameters."""
        return self.params

    def has_set(self, key: str) -> bool:
        """Return False, since ``params`` has the object's defaults too."""
        return False

    def with_count_in(self, key: str) -> Self:
        """Return the method with the number of clusters in this argument."""
        return replace(
            self, count_key=key, params={k: v for k, v in self.params.items() if k != key}
        )

    def _is_given(self, key: str) -> bool:
        return key in self.given.given_keys or key in self.changes.content

    def _remark(self) -> str:
        return self.given.remark

    def _generators(self) -> list[Any]:
        return self.given.payload.generators + self.changes.generators

    def _built(self, fit: FitSpec) -> BuiltModel:
        source, arguments = self.given.payload.content
        return build(source, arguments | self.changes.content, fit)
