"""The split on which RCURPlus was developed. The other half serves only the final figures."""

from rcur.datasets.benchmarks.hopkins import get_scene_name
from rcur.datasets.problem import seeded_order


def hopkins_development(names: list[str]) -> set[str]:
    """Every second scene of a fixed shuffle. A scene goes with its ``_g`` subsets."""
    scenes = {name: get_scene_name(name) for name in names}
    chosen = set(seeded_order(set(scenes.values()))[::2])
    return {name for name, scene in scenes.items() if scene in chosen}


def is_yale_development(name: str) -> bool:
    """Whether a problem has only subjects 1 to 20."""
    return name != "all38" and max(map(int, name[1:].split("-"))) <= 20
