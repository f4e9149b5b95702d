"""The streams of random numbers within one fit. Each step has its own, so none disturbs another.

A generator is seeded with the fit's seed and its stream. Changing a number here changes results.
"""

PLUS_VOTE = 0, 2
PLUS_SAMPLE = 0, 3
AUTO_SAMPLE = 4
AUTO_GRAPHS = 5
AUTO_MIXING = 6
MOTION_SCENE = 6
MOTION_SAMPLE = 8
