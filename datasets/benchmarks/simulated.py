"""Simulated data: rigid motions, and noisy unions of subspaces."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from rcur.options import check_integer

from ..problem import Problem

Sample = tuple[np.ndarray, np.ndarray]
# Processors agree to about 15 decimals, so data rounded to 5 almost always has the same hash.
_make_problem = partial(Problem, decimals=5)


def make_subspaces(
    n_subspaces: int = 3,
    subspace_dim: int = 4,
    n_features: int = 30,
    n_per_subspace: int = 100,
    *,
    noise: float = 0.0,
    random_state: int | None = None,
) -> Sample:
    """Generate points X and labels from random linear subspaces, ordered by subspace.

    Points are uniform on each subspace's unit sphere. ``noise`` is the standard deviation of
    the Gaussian noise on each entry.
    """
    check_integer("n_features", n_features, check_integer("subspace_dim", subspace_dim))
    check_integer("n_per_subspace", n_per_subspace)
    rng = np.random.default_rng(random_state)
    blocks = []
    for _ in range(check_integer("n_subspaces", n_subspaces)):
        basis = np.linalg.qr(rng.standard_normal((n_features, subspace_dim)))[0]
        weights = rng.standard_normal((n_per_subspace, subspace_dim))
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        blocks.append(weights @ basis.T + rng.normal(0, noise, (n_per_subspace, n_features)))
    return np.vstack(blocks), np.repeat(np.arange(n_subspaces), n_per_subspace)


def make_two_lines(
    n_per_line: int = 100, *, noise: float = 0.1, random_state: int | None = None
) -> Sample:
    """Generate the paper's toy example: two random lines in the plane, noise variance 10⁻².

    Points are uniform from -1 to 1 along each line, and sorted along the line.
    """
    rng = np.random.default_rng(random_state)
    angles = rng.uniform(0, np.pi) + np.array([0, rng.uniform(np.pi / 4, 3 * np.pi / 4)])
    X = np.vstack(
        [np.outer(np.sort(rng.uniform(-1, 1, n_per_line)), [np.cos(a), np.sin(a)]) for a in angles]
    )
    return X + rng.normal(0, noise, X.shape), np.repeat([0, 1], n_per_line)


def make_motion_scene(
    n_bodies: int = 2, n_frames: int = 25, *, noise: float = 1e-3, random_state: int | None = None
) -> Sample:
    """Simulate rigid bodies seen by a moving pinhole camera, as Hopkins155-style tracks.

    The first body is the background. ``noise`` is the tracking error, where the image spans
    about -1 to 1.
    """
    rng = np.random.default_rng(random_state)
    times = np.linspace(0, 1, check_integer("n_frames", n_frames))

    def apply_motion(points: np.ndarray, turn: float, travel: float) -> np.ndarray:
        """Apply a smooth random rotation and translation. Return frames × points × 3."""
        curve = np.column_stack([times, np.sin(np.pi * times) / 2])
        turns = Rotation.from_rotvec(curve @ rng.normal(0, turn, (2, 3))).as_matrix()
        path = curve @ rng.normal(0, travel, (2, 3))
        return points @ turns.transpose(0, 2, 1) + path[:, None]

    bodies = [np.tile(rng.uniform(-2, 2, (rng.integers(80, 140), 3)), (n_frames, 1, 1))]
    for _ in range(check_integer("n_bodies", n_bodies) - 1):
        shape = rng.uniform(-0.7, 0.7, (rng.integers(40, 90), 3))
        bodies.append(apply_motion(shape, 0.3, 0.4) + rng.uniform(-1.2, 1.2, 3))
    seen = apply_motion(np.concatenate(bodies, axis=1), 0.1, 0.2) + np.array([0, 0, 12])
    image = 5 * seen[:, :, :2] / seen[:, :, 2:] + rng.normal(0, noise, (*seen.shape[:2], 2))
    tracks = np.concatenate([image, np.ones((*seen.shape[:2], 1))], axis=2)
    labels = np.repeat(np.arange(n_bodies), [body.shape[1] for body in bodies])
    return tracks.transpose(1, 0, 2).reshape(len(labels), -1), labels


def simulated_motions(scenes: int = 8, noise: float = 1e-3) -> list[Problem]:
    """Return a fixed set of simulated scenes with two bodies (group S2) and three (S3)."""
    return [
        _make_problem(
            f"simulated-{bodies}-bodies-{k:02d}",
            f"S{bodies}",
            *make_motion_scene(bodies, noise=noise, random_state=1000 * bodies + k),
        )
        for bodies in (2, 3)
        for k in range(check_integer("scenes", scenes))
    ]


def simulated_subspaces(
    dim: int = 4,
    n_features: int = 50,
    noise: float = 0.03,
    repeats: int = 5,
    n_per_subspace: int | None = None,
) -> list[Problem]:
    """Return a fixed set of unions of 2, 3 and 5 subspaces, by default of 100 points each.

    With the default settings, the set also includes two lines in the plane. No setting applies to
    the lines, so with other settings they would enter a mean under the wrong noise and size.
    """
    size = 100 if n_per_subspace is None else n_per_subspace
    problems = []
    if (dim, n_features, noise, size) == (4, 50, 0.03, 100):
        problems.append(
            _make_problem("simulated-two-lines", "lines", *make_two_lines(random_state=0))
        )
    for count in (2, 3, 5):
        for k in range(check_integer("repeats", repeats)):
            seed = 100 * count + k
            sample = make_subspaces(count, dim, n_features, size, noise=noise, random_state=seed)
            problems.append(_make_problem(f"simulated-{count}-subspaces-{k}", str(count), *sample))
    return problems


def make_views(
    n_clusters: int = 3,
    n_features: Sequence[int] = (20, 30),
    n_per_cluster: int = 40,
    *,
    noise: float = 0.5,
    random_state: int | None = None,
) -> tuple[list[np.ndarray], np.ndarray]:
    """Generate views with ``n_features`` features each, and the points' labels.

    In each view, a cluster has a centre with standard normal entries, and Gaussian ``noise``.
    """
    rng = np.random.default_rng(random_state)
    labels = rng.permutation(np.repeat(np.arange(n_clusters), n_per_cluster))
    centres = (rng.standard_normal((n_clusters, size))[labels] for size in n_features)
    return [view + noise * rng.standard_normal(view.shape) for view in centres], labels
