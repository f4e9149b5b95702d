"""The short cut around Hydra's loader gives what Hydra gives."""

from pathlib import Path

import pytest
from hydra.errors import HydraException
from hypothesis import given, settings
from hypothesis import strategies as st
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from rcur.experiments.config.composer import Composer
from rcur.experiments.config.hydra_loader import find_deciding_files, load

WORDS = [
    *("method=ssc", "method=lrr_h", "method=mine", "~method", "method=nope", "method={tol:3}"),
    *("dataset=digits", "dataset=yaleb", "recipe=printed", "engine=dask", "experiment=yale"),
    *("kappa=5", "kappa=2", "kappa=1,2", "~limit", "dataset.missing=0.1", "nope=1"),
    *("method.tol=1", "+method.new=[1]", "++method.tol=2", "~method.tol"),
]


def outcome(overrides, files):
    try:
        cfg, choices = load("own", overrides, files)
    except (HydraException, OmegaConfBaseException):
        return "refused"
    plain = OmegaConf.to_container(cfg)
    plain.pop("hydra", None)
    return plain, {group: name for group, name in choices.items() if "hydra/" not in group}


@pytest.fixture(autouse=True)
def own(isolated):
    Path("own/method").mkdir(parents=True)
    Path("own/method/mine.yaml").write_text("_target_: mine.Mine\ntol: 7")


@settings(max_examples=15)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=4))
@pytest.mark.slow
def test_it_equals_a_whole_composition(overrides):
    files = find_deciding_files("own", overrides)
    assert files is not None
    assert outcome(overrides, files) == outcome(overrides, None)


def test_a_config_has_neither_an_earlier_override_nor_an_earlier_file():
    assert Composer("own").compose(["method=mine", "method.tol=1"])["method"]["tol"] == 1
    assert Composer("own").compose(["method=mine"])["method"]["tol"] == 7
    Path("own/method/mine.yaml").write_text("_target_: mine.Mine\ntol: 8")
    assert Composer("own").compose(["method=mine", "seed=1"])["method"]["tol"] == 8
