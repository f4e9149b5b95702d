"""No name, argument, flag, config key or target of make that a release had is gone."""

import inspect
import pkgutil

import pytest

from helpers import ROOT
from maintenance.interface import interface
from rcur.experiments.config.composer import Composer

every_release = pytest.mark.parametrize(
    "listing", sorted((ROOT / "tests/data/released").iterdir()), ids=lambda path: path.stem
)


@pytest.fixture(scope="module")
def today():
    return set(interface(ROOT))


def breaks(function, words):
    """Return why a call that the released signature allowed now fails or means something else."""
    names = [word.rstrip("=") for word in words if word != "*"]
    in_order = names[: words.index("*")] if "*" in words else names
    signature = inspect.signature(function)
    try:
        signature.bind(**dict.fromkeys(word for word in words if word.isidentifier()))
        signature.bind(**dict.fromkeys(names))
        bound = signature.bind_partial(*in_order).arguments
    except TypeError as error:
        return str(error)
    return "the order has changed" if list(bound) != in_order else None


@pytest.mark.parametrize(
    "now, is_broken",
    [
        (lambda a, b=0, c=0, d=0: 0, False),
        (lambda a=0, b=0, **more: 0, False),
        (lambda a, b, *, c=0: 0, True),
        (lambda a, d=0, b=0, c=0: 0, True),
        (lambda a, *, b=0, c=0: 0, True),
        (lambda a, b=0: 0, True),
        (lambda a, b=0, *, c=0, d: 0, True),
    ],
)
def test_what_breaks_a_signature(now, is_broken):
    assert bool(breaks(now, ["a", "b=", "*", "c="])) == is_broken


@every_release
def test_each_call_still_binds(listing):
    calls = [line.split()[1:] for line in listing.read_text().splitlines() if line[:5] == "call "]
    causes = {name: breaks(pkgutil.resolve_name(name), words) for name, *words in calls}
    assert {name: cause for name, cause in causes.items() if cause} == {}


@pytest.mark.slow
def test_each_name_flag_key_and_target_is_still_there(today):
    listings = (ROOT / "tests/data/released").iterdir()
    lines = {line for listing in listings for line in listing.read_text().splitlines()}
    assert {line for line in lines if line[:5] != "call "} - today == set()


@pytest.mark.parametrize("group", ["dataset", "method", "engine"])
@pytest.mark.slow
def test_each_choice_leads_to_code(group):
    composer = Composer()
    for file in (ROOT / "conf" / group).glob("*.yaml"):
        target = composer.compose([f"{group}={file.stem}"])[group]["_target_"]
        assert callable(pkgutil.resolve_name(target))
