"""The paper's Figures 1, 2, 3 and 6, which need no records: simulated lines, tracks and faces."""

import numpy as np

from rcur.kernels.power import soft_threshold
from rcur.linalg import truncated_svd
from rcur.sampling import Draws, Sampler
from rcur.similarity import median_similarity
from rcur.tracks import as_tracks

from ...datasets import DataError, load_hopkins155, load_yaleb, make_two_lines
from ...datasets.download.locate import Location
from ..figures.plotting import (
    PAGE,
    PaperFigure,
    Plot,
    draw_tracks,
    literal,
    panels,
    show_matrix,
    with_print_style,
)

_CATEGORIES = {"C2": "checkerboard", "T2": "traffic", "A2": "articulated"}


@with_print_style
def two_lines_figure() -> Plot:
    """Draw Figure 1: noisy points on two lines, and their ideal and actual similarity."""
    X, labels = make_two_lines(random_state=0)
    figure, axes = panels(1, 3, PAGE, 2.5)
    axes[0].scatter(*X.T, c=[f"C{label}" for label in labels], s=6)
    axes[0].set(title="two noisy lines (simulated)")
    axes[0].set_aspect("equal", adjustable="datalim")
    show_matrix(axes[1], labels[:, None] == labels, "an ideal clustering matrix")
    V = truncated_svd(X.T, 2).right
    interaction = np.abs(V @ V.T)
    show_matrix(axes[2], interaction, "the shape interaction matrix", interaction.max())
    caption = (
        "Simulated points on two lines in the plane, with Gaussian noise, in the order of their "
        "lines (left). An ideal clustering matrix has one block for each line (centre). Noise "
        "leaves gaps in the blocks of the shape interaction matrix (right)."
    )
    return Plot("two_lines", caption, figure)


@with_print_style
def median_figure() -> Plot:
    """Draw Figure 2: the similarity matrices of single draws, around their thresholded median."""
    D = make_two_lines(random_state=0)[0].T
    draws = Sampler(D, "uniform", 2).draw(2, 2, 50, False, np.random.default_rng(0))
    assert draws.columns is not None
    figure = PaperFigure(figsize=(PAGE, 3.5), dpi=150, layout="constrained")
    mosaic = figure.subplot_mosaic("aMMb;cMMd")
    for k, key in enumerate("abcd"):
        one = Draws(draws.rows[k : k + 1], draws.columns[k : k + 1])
        show_matrix(mosaic[key], median_similarity(D, one), f"draw {k + 1}")
    median = soft_threshold(median_similarity(D, draws), 4.5)
    show_matrix(mosaic["M"], median, "the median of 50 draws, thresholded")
    caption = (
        "The simulated points of Figure 1. The left and right columns are the similarity matrices "
        "of single draws of rank 2, with κ = 2. Their entrywise median, after the soft threshold, "
        "is in the middle."
    )
    return Plot("median_of_draws", caption, figure)


@with_print_style
def tracks_figure(data_dir: Location) -> Plot | None:
    """Draw Figure 3: a sequence of each category. Return None if Hopkins155 is absent."""
    try:
        problems = load_hopkins155(data_dir)
    except DataError:
        return None
    examples = {problem.group: problem for problem in reversed(problems)}  # the first of each
    if not examples.keys() >= _CATEGORIES.keys():
        return None
    figure, axes = panels(1, 3, PAGE, 2.2)
    for letter, panel, (group, category) in zip("abc", axes, _CATEGORIES.items(), strict=True):
        problem = examples[group]
        draw_tracks(panel, as_tracks(problem.X), problem.labels)
        panel.set_aspect("equal", adjustable="datalim")
        panel.set_title(literal(f"({letter}) {category}: {problem.name}"))
    caption = (
        "A sequence with two motions from each category of Hopkins155: (a) checkerboard, "
        "(b) traffic and (c) articulated. The paper shows stills of the videos. The data has no "
        "frames, so these are the tracks, coloured by their true motion."
    )
    return Plot("data_sequences", caption, figure)


@with_print_style
def faces_figure(data_dir: Location) -> Plot | None:
    """Draw Figure 6: two images of subject 1. Return None if those images are absent."""
    try:
        problems = load_yaleb(data_dir, subjects=2)
    except DataError:
        return None
    if not problems or not problems[0].name.startswith("s01"):
        return None
    images = problems[0].X[problems[0].labels == 0]
    figure, axes = panels(1, 2, 3.25, 1.9)
    for panel, image in zip(axes, images[[0, len(images) // 4]], strict=True):
        panel.imshow(image.reshape(problems[0].image_shape or -1), cmap="gray")
        panel.set_axis_off()
    caption = (
        "Subject 1 of Extended Yale B under two lights. The images are for research use; do not "
        "redistribute them."
    )
    return Plot("data_faces", caption, figure)
