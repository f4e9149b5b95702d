"""The default edge list of networkx, whose lines end in a dictionary: a b {'weight': 8}."""

import logging
import re

from ..problem import DataError

_ATTRIBUTES = re.compile(r"(?m)([ ,;\t|])(\{(?:'.*)?\})[ \t]*$")
_KEY = re.compile(r"(?:\{|, )'([^']*)': ")
# NumPy 2 writes its numbers as np.float64(0.5).
_WEIGHT = re.compile(r"(?i)(?:\{|, )'weight': (?:np\.\w+\()?'?([^,})']*)")
_SAMPLE_CHARACTERS = 2**16

_log = logging.getLogger(__name__)


def with_weight_column(name: object, text: str, distance_words: re.Pattern[str]) -> str | None:
    """Replace each line's dictionary by its weight. Return None if the text has no dictionaries.

    As in networkx, an edge without the key "weight" has the weight 1.
    """
    sample = _ATTRIBUTES.findall(text[:_SAMPLE_CHARACTERS])
    if not sample:
        return None
    keys = {key for _, attributes in sample for key in _KEY.findall(attributes)}
    others = sorted(key for key in keys if key.lower() != "weight")
    if others and len(others) == len(keys):
        if any(map(distance_words.fullmatch, others)):
            raise DataError(
                f"the edges of {name} have distances and no 'weight', but --graph needs "
                "similarities. Give each edge a weight, such as np.exp(-(d / d.mean()) ** 2) for "
                "the distances d, or write the edges with data=False to count each as 1"
            )
        _log.warning(
            "Warning: the edges have no attribute 'weight', so each counts as 1. Leaving out %s.",
            ", ".join(others),
        )
    elif others:
        _log.info("Leaving out the edges' attributes %s.", ", ".join(others))

    def weight_cell(line_end: re.Match[str]) -> str:
        weight = _WEIGHT.search(line_end[2])
        return line_end[1] + (weight[1] if weight else "1")

    return _ATTRIBUTES.sub(weight_cell, text)
