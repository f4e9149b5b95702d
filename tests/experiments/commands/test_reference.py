"""`make reference` loses no committed result unless it is told to."""

import pytest

from helpers import QUICK
from maintenance.bundle import publish
from rcur.experiments.store import Store


def methods():
    return Store("reference").read()["method"].value_counts().to_dict()


def test_it_keeps_replaces_or_refuses(rcur):
    rcur("run", "-m", *QUICK, "method=sim,lsr", "results_dir=first")
    rcur("run", "-m", *QUICK, "method=sim,tsc", "results_dir=second")
    publish(Store("first"), Store("reference"))
    with pytest.raises(ValueError, match="--update"):
        publish(Store("second"), Store("reference"))
    assert methods() == {"lsr": 4, "sim": 4}
    publish(Store("second"), Store("reference"), keeps_others=True)
    assert methods() == {"lsr": 4, "sim": 4, "tsc": 4}
    publish(Store("second"), Store("reference"), may_delete=True)
    assert methods() == {"sim": 4, "tsc": 4}
    with pytest.raises(ValueError, match="a run of its own"):
        publish(Store("second"), Store("first"), may_delete=True)
