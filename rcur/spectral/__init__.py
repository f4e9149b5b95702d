"""From a graph to labels.

``step`` is the spectral step that all methods share. ``dense``, ``crowded`` and ``sparse`` find its
eigenvectors, each for one kind of graph. ``quick`` trades exactness for speed, for RCURAuto.
"""

from rcur.spectral.step import spectral_clustering

__all__ = ["spectral_clustering"]
