"""What the names of a results folder mean now, by the plans that its runs left.

A plan says what one job set out to do. Its ``definitions`` has a hash of the method's class,
code and defaults, and one of the data set's defaults. Its ``code`` has the version of each part
of the code, and its ``contents`` hashes of what each problem was made from. A name means what the
last plan says of it. An edit that is undone brings back the earlier plans, whose hashes fit again.
"""

import json
from collections import defaultdict
from functools import cache
from typing import Any

from .code.versions import Code, differences

Plan = dict[str, Any]
Contents = dict[str, dict[str, str]]  # for each kind of source, a hash for each problem
WHOLE_SET = ""  # in place of a problem's name, for a hash that concerns all of them


@cache
def data_of(config: str) -> str:
    """The part of a configuration that names its data."""
    parts = json.loads(config)
    return json.dumps([parts["dataset"], parts["data"], parts["data_variant"]])


class Latest:
    """The latest definitions, given the plans in the order of their runs."""

    def __init__(self, plans: list[Plan]) -> None:
        self._definitions: dict[str, str] = {}
        self._parts: defaultdict[str, Code] = defaultdict(dict)
        self._contents: defaultdict[str, dict[str, str]] = defaultdict(dict)
        for plan in plans:
            self._definitions.update(plan["definitions"])
            self._parts[plan["method"]].update(_shared_code(plan))
            for source, hashes in plan["contents"].items():
                self._contents[source].update(hashes)
        #: Of each configuration that the latest definitions yield, its last such plan.
        self.plans = {plan["config_id"]: plan for plan in plans if self._is_current(plan)}
        #: The fingerprint that each problem has now, by its data and its name.
        self.fingerprints: dict[tuple[str, str], str] = {}
        #: The same keys, of every problem that was ever planned.
        self.planned: set[tuple[str, str]] = set()
        for plan in plans:
            data, changed = data_of(plan["config"]), self._changed_problems(plan)
            for name, fingerprint in plan["problems"].items():
                self.planned.add((data, name))
                if name not in changed and WHOLE_SET not in changed:
                    self.fingerprints[data, name] = fingerprint

    def has_code(self, plan: Plan, code: Code) -> bool:
        """Whether a fit of a current plan's configuration was made by the latest code."""
        if "code" not in plan or differences(code, plan["code"]):
            return False
        own = plan.get("own_parts", ())
        return self._agrees(plan["method"], {k: v for k, v in code.items() if k not in own})

    def _is_current(self, plan: Plan) -> bool:
        definitions = plan["definitions"].items()
        is_defined = all(self._definitions[name] == meaning for name, meaning in definitions)
        return is_defined and self._agrees(plan["method"], _shared_code(plan))

    def _agrees(self, method: str, code: Code) -> bool:
        known = self._parts[method]
        return all(known.get(part, version) == version for part, version in code.items())

    def _changed_problems(self, plan: Plan) -> set[str]:
        return {
            name
            for source, hashes in plan["contents"].items()
            for name, _ in hashes.items() - self._contents[source].items()
        }


def _shared_code(plan: Plan) -> Code:
    """The parts of its code that are the same for all configurations of its method."""
    own = plan.get("own_parts", ())
    return {part: version for part, version in plan.get("code", {}).items() if part not in own}
