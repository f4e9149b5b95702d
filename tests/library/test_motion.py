import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone

from rcur import RCURMotion, clustering_error
from rcur.datasets import Problem, load_adelaide, load_kt3dmoseg, make_motion_scene
from rcur.datasets.corruption import with_noise, with_outliers
from rcur.experiments.store import Store
from rcur.motion import models
from rcur.tracks import as_tracks

X, TRUTH = make_motion_scene(2, 15, noise=2e-4, random_state=3)
TRACKS, RNG = as_tracks(X), np.random.default_rng(0)


def labels_of(tracks, count=2):
    return RCURMotion(count, random_state=0).fit_predict(tracks)


def broken(tracks, length, seed=0):
    starts = np.random.default_rng(seed).integers(
        -length // 2, tracks.shape[1] - length // 2, (len(tracks), 1)
    )
    times = np.arange(tracks.shape[1]) - starts.clip(0, tracks.shape[1] - length)
    return np.where(((times >= 0) & (times < length))[:, :, None], tracks, np.nan)


def drive(sizes, frames=12, seed=0):
    """A simulated camera that moves forward through a deep scene, past cars that cross."""
    rng = np.random.default_rng(seed)
    bodies = [(rng.uniform([-14, -4, 9], [14, 2, 45], (sizes[0], 3)), np.array([0, 0, -0.5]))]
    for k, size in enumerate(sizes[1:]):
        shape = rng.uniform(-1, 1, (size, 3)) * [1, 0.6, 0.3] + [6 * k - 3, 0.5, 16]
        bodies.append((shape, np.array([0.2 - 0.4 * k, 0, -0.2])))
    seen = np.vstack([at[:, None] + np.arange(frames)[:, None] * step for at, step in bodies])
    tracks = 700 * seen[:, :, :2] / seen[:, :, 2:] + rng.normal(0, 0.2, (len(seen), frames, 2))
    return tracks, np.repeat(np.arange(len(sizes)), sizes)


@pytest.mark.parametrize(
    "misfits, size",
    [(models.affine_misfits, 3), (models.homography_misfits, 4), (models.epipolar_misfits, 8)],
)
def test_a_model_fits_its_own_motion_and_no_other(misfits, size):
    rng = np.random.default_rng(0)
    p = np.column_stack([rng.uniform(-1, 1, (30, 2)), np.ones(30)])
    M = np.eye(3) + rng.normal(0, 0.1, (3, 3))
    M[:, 2] = M[:, 2] if size > 3 else [0, 0, 1]
    q = p @ M + (size == 8) * rng.random((30, 1)) * [0.3, 0.1, 0.2]
    q /= q[:, 2:]
    q[-1, :2] += [0.3, -0.4]
    errors = misfits(p[None], q[None], p[None, None, :size], q[None, None, :size]).ravel()
    assert errors[:-1].max() < 1e-9 < 1e-3 < errors[-1]


def test_every_layout_and_unit_gives_the_same_labels():
    expected = labels_of(X)
    assert clustering_error(TRUTH, expected) == 0
    for form in (
        TRACKS,
        TRACKS.reshape(len(X), -1),
        TRACKS * [320, 240] + [320, 240],
        TRACKS * 1e200,
    ):
        assert np.array_equal(labels_of(form), expected)


def test_gaps_may_be_nan_or_masked():
    gappy = broken(TRACKS, 11)
    masked = np.ma.array(TRACKS, mask=np.isnan(gappy))
    assert np.array_equal(labels_of(gappy), labels_of(masked))
    assert clustering_error(TRUTH, labels_of(gappy)) < 2


def test_scattered_gaps_are_bridged():
    scene, truth = make_motion_scene(2, 60, noise=2e-4, random_state=3)
    tracks = as_tracks(scene)[::3].copy()
    tracks[np.random.default_rng(0).random(tracks.shape[:2]) < 0.7] = np.nan
    assert clustering_error(truth[::3], labels_of(tracks)) < 2


@pytest.mark.parametrize("sizes, length", [((300, 60, 40), 7), ((500, 20), 12)])
def test_perspective_footage_with_broken_tracks_and_unequal_groups(sizes, length):
    tracks, truth = drive(sizes)
    model = RCURMotion(len(sizes), random_state=0).fit(broken(tracks, length))
    assert model.camera_ == "perspective"
    assert clustering_error(truth, model.labels_) < 2


def test_short_and_unseen_tracks_and_thin_frames_get_labels():
    tracks = TRACKS.copy()
    tracks[-1, 1:] = tracks[0] = tracks[3:, 7] = tracks[:, 9] = np.nan
    model = RCURMotion(random_state=0).fit(tracks)
    assert clustering_error(TRUTH[1:-1], model.labels_[1:-1]) == 0
    assert len(model.labels_) == len(X) == len(model.landmarks_) + 2


def test_a_still_camera_and_a_single_motion():
    still = np.where((TRUTH == 0)[:, None, None], TRACKS[:, :1], TRACKS)
    assert clustering_error(TRUTH, labels_of(still)) == 0
    assert not labels_of(TRACKS[TRUTH == 0], 1).any()
    assert set(labels_of(np.repeat(TRACKS[:, :1], 5, axis=1))) == {0, 1}


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_count_is_estimated(count):
    scene, truth = make_motion_scene(count, 20, noise=1e-4, random_state=3)
    model = clone(RCURMotion("auto", random_state=0)).fit(scene)
    assert model.n_clusters_ == count
    assert clustering_error(truth, model.labels_) < 1


def test_many_tracks_are_segmented_on_a_sample():
    tracks, truth = drive((900, 300))
    model = RCURMotion(max_points=500, n_landmarks=300, random_state=0).fit(tracks)
    assert len(model.landmarks_) == 300
    assert clustering_error(truth, model.labels_) < 3


@pytest.mark.parametrize(
    "tracks, cause",
    [
        (X[:, :7], "no layout of tracks"),
        (TRACKS[:5], "at least 10"),
        (TRACKS[:, :1], "only 0 tracks"),
        (TRACKS * np.nan, "every entry"),
        (TRACKS + np.inf, "infinity at row 0"),
        (broken(TRACKS[:20], 2), "no two frames share"),
    ],
)
def test_bad_tracks_are_named(tracks, cause):
    with pytest.raises(ValueError, match=cause):
        labels_of(tracks)


@settings(max_examples=15)
@given(st.integers(2, 6), st.integers(10, 30), st.floats(0, 0.5), st.integers(1, 4))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_tracks_give_labels_or_a_clear_error(frames, count, share, motions):
    rng = np.random.default_rng(frames)
    tracks = rng.integers(0, 4, (count, frames, 2)).astype(float)
    tracks[rng.random((count, frames)) < share] = np.nan
    try:
        assert set(labels_of(tracks, motions)) == set(range(motions))
    except ValueError as error:
        assert "10" in str(error)


@pytest.mark.parametrize("count", [1, 2])
def test_lost_tracks_harm_nothing_and_can_be_rejected(count):
    kept = count > TRUTH
    [lost] = with_outliers([Problem("", "", X[kept], TRUTH[kept])], 0.3, tracks=True)
    lost.pool[~lost.scored, 3:] += np.tile([0.03, 0.03, 0], 14) * RNG.normal(
        size=((~lost.scored).sum(), 42)
    )
    usual = labels_of(lost.X, count)
    labels = RCURMotion(count, reject_outliers=True, random_state=0).fit_predict(lost.X)
    assert usual.min() == 0
    assert clustering_error(TRUTH[kept], usual[lost.scored]) == 0
    assert np.mean((labels == -1) == lost.scored) < 0.02
    assert np.array_equal(labels[labels >= 0], usual[labels >= 0])


def test_wrong_matches_between_two_frames(rcur):
    tracks, truth = drive((150, 80))
    matches = tracks[:, [0, -1]]
    wrong = RNG.uniform(matches.min(axis=(0, 1)), matches.max(axis=(0, 1)), (150, 2, 2))
    np.save("matches.npy", np.vstack([matches, wrong]))
    words = ["cluster", "matches.npy", "-k", 2, "--layout", "tracks", "--outliers"]
    code, out, err = rcur(*words, "--no-transpose", "--plot")
    assert code == 0
    assert "found 2 clusters" in err
    assert "follow no motion" in err
    assert clustering_error(np.r_[truth, [-1] * 150], np.array(out.split()[1:], int)) < 6
    assert "finds no outliers" in rcur(*words, "--method", "rcur", exits=2)[2]


def test_noise_does_not_make_a_distant_camera_perspective():
    [noisy] = with_noise([Problem("", "", *make_motion_scene(2, 30, random_state=3))], 1, True)
    model = RCURMotion(random_state=0).fit(noisy.X)
    assert model.camera_ == "affine"
    assert clustering_error(noisy.labels, model.labels_) < 2


@pytest.mark.parametrize(
    "tracks, words",
    [
        (TRACKS.swapaxes(0, 1), "swap its axes"),
        (np.nan_to_num(broken(TRACKS, 11), nan=-9), "unseen"),
    ],
)
def test_other_forms_of_tracks_give_a_warning(tracks, words):
    with pytest.warns(UserWarning, match=words):
        labels_of(tracks)


def test_wrong_matches_are_a_class_in_a_sweep(rcur, real, data_folder):
    words = ["dataset=adelaide", f"data_dir={data_folder}", "trials=1", "method=rcur_motion,kmeans"]
    assert len(real(load_adelaide)) == 19
    assert rcur("run", "-m", *words)[0] == 0
    records = Store("outputs").read()
    assert (records["clusters_found"] == records["n_clusters"] + 1).all()
    assert records.query("method == 'rcur_motion'")["error_pct"].mean() < 4


def test_real_footage(hopkins, real):
    for problems, most in ((hopkins[::4], 0.6), (real(load_kt3dmoseg)[::4], 8)):
        errors = [clustering_error(p.labels, labels_of(p.X, p.n_clusters)) for p in problems]
        assert np.mean(errors) < most
