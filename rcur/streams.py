"""Identifiers of the random streams within one fit. Each step draws from its own stream.

A generator is seeded with the fit's seed and its stream. Changing a number here changes results.
"""

PLUS_VOTE_STREAM = 0, 2
PLUS_SAMPLE_STREAM = 0, 3
AUTO_SAMPLE_STREAM = 4
AUTO_GRAPHS_STREAM = 5
AUTO_MIXING_STREAM = 6
MOTION_SCENE_STREAM = 6
MOTION_SAMPLE_STREAM = 8
AUTO_SMOOTHING_STREAM = 7
VIEWS_SAMPLE_STREAM = 9
