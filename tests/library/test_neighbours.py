"""Ties among neighbours depend neither on rounding nor on the points' order by class."""

import numpy as np
import pytest

from rcur.neighbours import nearest, smallest


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("count", [1, 7, 59])
def test_the_distances_are_the_smallest(dtype, count):
    points = (np.random.default_rng(0).random((60, 12)) < 0.3).astype(dtype)
    exact = np.square(points[:, None] - points).sum(axis=2) + np.diag(np.full(60, np.inf))
    near, _ = nearest(points, points, count)
    assert np.array_equal(np.take_along_axis(exact, near, 1), np.sort(exact)[:, :count])


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_rounding_changes_no_neighbour(dtype):
    rng = np.random.default_rng(0)
    scores = rng.integers(1, 6, (50, 200)).astype(dtype)
    rounded = scores * (1 + np.finfo(dtype).eps * rng.integers(-1, 2, scores.shape)).astype(dtype)
    assert np.array_equal(smallest(rounded, 60, 1.0), smallest(scores, 60, 1.0))


def test_ties_do_not_favour_the_first_or_the_last_points():
    chosen = smallest(np.zeros((1, 1000)), 100)
    assert 35 < (chosen < 500).sum() < 65
