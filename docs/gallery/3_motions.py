"""
Motions
=======

A *track* is one point followed through a video. RCURMotion groups tracks by the rigid body that
they lie on. This simulated scene has three bodies, and each track is lost for some frames.
"""

import matplotlib.pyplot as plt
import numpy as np

from rcur import RCURMotion, clustering_error
from rcur.datasets import make_motion_scene

X, truth = make_motion_scene(n_bodies=3, n_frames=20, random_state=1)
tracks = X.reshape(len(X), -1, 3)[:, :, :2].copy()  # tracks × frames × (x, y)
tracks[np.random.default_rng(0).random(tracks.shape[:2]) < 0.1] = np.nan

model = RCURMotion(n_clusters="auto", random_state=0).fit(tracks)
print(f"{model.n_clusters_} motions, and {clustering_error(truth, model.labels_):.1f}% wrong")

for track, label in zip(tracks, model.labels_, strict=True):
    plt.plot(*track.T, color=f"C{label}", linewidth=0.6)
plt.title("Simulated tracks, coloured by the motion that was found")
plt.show()
