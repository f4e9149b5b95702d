"""Loaders: files in, ``Problem(name, group, X, labels)`` out."""

from rcur.datasets.digits import load_digits, load_mnist
from rcur.datasets.hopkins import load_hopkins155
from rcur.datasets.problem import DataError, DataNotFoundError, Problem
from rcur.datasets.simulated import (
    make_motion_scene,
    make_subspaces,
    make_two_lines,
    simulated_motions,
    simulated_subspaces,
)
from rcur.datasets.user_file import load_file, load_file_problem
from rcur.datasets.yaleb import load_yaleb

__all__ = [
    "DataError",
    "DataNotFoundError",
    "Problem",
    "load_digits",
    "load_file",
    "load_file_problem",
    "load_hopkins155",
    "load_mnist",
    "load_yaleb",
    "make_motion_scene",
    "make_subspaces",
    "make_two_lines",
    "simulated_motions",
    "simulated_subspaces",
]
