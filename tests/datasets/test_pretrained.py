"""Pretrained features, with a tiny network of random weights, and the two CIFAR sets."""

import io
import json
import pickle
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from helpers import own
from rcur.datasets import DataError, load_cifar10, load_cifar100, load_file
from rcur.datasets.pretrained import model_files
from rcur.datasets.pretrained.network import Network
from rcur.datasets.problem import fingerprints
from rcur.experiments import run

RNG = np.random.default_rng(0)
TRUTH = np.arange(40) % 2
IMAGES = RNG.normal(np.array([[200, 60, 60], [60, 60, 200]])[TRUTH, None, None], 9, (40, 32, 32, 3))
IMAGES = IMAGES.astype("u1")


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """The folder of a model, and the model."""
    transformers = pytest.importorskip("transformers", reason='needs the extra "pretrained"')
    config = transformers.Dinov2Config(
        hidden_size=16, num_hidden_layers=1, num_attention_heads=2, image_size=28, patch_size=14
    )
    transformers.set_seed(0)
    model, folder = transformers.Dinov2Model(config).eval(), tmp_path_factory.mktemp("m") / "tiny"
    model.save_pretrained(folder)
    return str(folder), model


def write_photos(folder, size=lambda k: 32):
    for k, image in enumerate(IMAGES):
        Path(folder, str(TRUTH[k])).mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).resize((size(k), 32)).save(f"{folder}/{TRUTH[k]}/{k:02}.png")


def test_the_features_are_the_networks_class_token(tiny):
    import torch

    image = Image.fromarray(IMAGES[0])
    pixels = np.array(image.resize((28, 28), Image.Resampling.BICUBIC)) / 255
    pixels = (pixels - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225]
    with torch.no_grad():
        expected = tiny[1](torch.tensor(pixels).float().permute(2, 0, 1)[None]).last_hidden_state
    np.testing.assert_allclose(Network(tiny[0]).features([image], 1), expected[:, 0], atol=0.05)


def test_an_interrupted_run_keeps_what_it_had(tiny, monkeypatch):
    def interrupted():
        yield from map(Image.fromarray, IMAGES[:20])
        raise KeyboardInterrupt

    network, computed = Network(tiny[0]), []
    with pytest.raises(KeyboardInterrupt):
        network.features(interrupted(), 40)
    forward = network._forward
    monkeypatch.setattr(network, "_forward", lambda batch: computed.extend(batch) or forward(batch))
    first, again = (network.features(map(Image.fromarray, IMAGES), 40) for _ in range(2))
    assert len(computed) == 40 - 16
    np.testing.assert_array_equal(first, again)


def test_photos_of_mixed_sizes_are_clustered_and_a_broken_one_is_named(rcur, tiny):
    write_photos("photos", lambda k: 20 + k)
    words = "cluster", "photos", "-k", 2, "--features", tiny[0], "--truth", "--method", "kmeans"
    assert "error: 0.00%" in rcur(*words)[2]
    Path("photos/0/broken.png").write_bytes(b"\x89PNG and no more")
    assert "broken.png is cut off" in rcur(*words, exits=2)[2]


def test_a_sweep_records_its_network(tiny):
    write_photos("photos", lambda k: 20 + k)
    for data in ({"dataset": (IMAGES, TRUTH)}, {"dataset": "file", "path": "photos"}):
        widths = {"width": lambda X, k: np.arange(len(X)) % X.shape[1], "kmeans": None}
        frame = own(run(widths, features=tiny[0], n_jobs=1, **data))
    assert frame.query("method == 'width'")["clusters_found"].tolist() == [16, 16]
    assert frame.query("method == 'kmeans'")["error_pct"].tolist() == [0, 0]
    assert set(frame["features"]) == {"tiny"}
    assert {"model", "revision", "precision"} <= json.loads(frame["environment"].iloc[0]).keys()


def test_no_code_and_no_pickle_of_a_model_is_run(tiny):
    write_photos("photos")
    shutil.copytree(tiny[0], "custom")
    Path("custom/code.py").write_text("open('ran', 'w')")
    classes = {"AutoConfig": "code.Config", "AutoModel": "code.Model"}
    Path("custom/config.json").write_text(json.dumps({"model_type": "own", "auto_map": classes}))
    with pytest.raises(ValueError, match="own code is never run"):
        load_file("photos", features="./custom")
    assert not Path("ran").exists()
    Path("custom/model.safetensors").rename("custom/pytorch_model.bin")
    with pytest.raises(ValueError, match=r"no model\.safetensors"):
        load_file("photos", features="./custom")


def test_without_the_network_the_message_says_what_to_do(tiny):
    with pytest.raises(ValueError, match="hf download nobody/nothing --local-dir"):
        Network("nobody/nothing")


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setattr(model_files, "find_spec", lambda name: None)
    with pytest.raises(ValueError, match=r"pip install \"\.\[pretrained\]"):
        Network("dinov2")


def write_archive(name, member, batch):
    content = pickle.dumps(batch, protocol=2)
    Path("data").mkdir(exist_ok=True)
    with tarfile.open(f"data/{name}", "w:gz") as archive:
        info = tarfile.TarInfo(member)
        info.size = len(content)
        archive.addfile(info, io.BytesIO(content))


def test_the_makers_archive_and_a_folder_of_images_are_one_problem():
    planes = IMAGES.transpose(0, 3, 1, 2).reshape(40, -1)
    batch = {b"data": planes, b"fine_labels": TRUTH.tolist()}
    write_archive("cifar-100-python.tar.gz", "cifar-100-python/test", batch)
    write_photos("other/CIFAR-100/test")
    assert fingerprints(load_cifar100("data")) == fingerprints(load_cifar100("other"))
    with pytest.raises(DataError, match="rcur fetch cifar10`"):
        load_cifar10("data")


def test_a_pickle_of_anything_but_arrays_is_refused():
    write_archive("cifar-10-python.tar.gz", "cifar-10-batches-py/test_batch", {"data": print})
    with pytest.raises(DataError, match="only arrays are read"):
        load_cifar10("data")


def test_the_real_network_tells_real_photos_apart(real, tiny, monkeypatch, rcur):
    monkeypatch.delenv("RCUR_OFFLINE")
    [cifar] = real(load_cifar10)
    for name in np.unique(cifar.labels)[[1, 6, 8]]:
        Path("photos", str(name)).mkdir(parents=True)
        for k, row in enumerate(cifar.X[cifar.labels == name][:12]):
            Image.fromarray(row.reshape(32, 32, 3)).save(f"photos/{name}/{k}.png")
    said = rcur("cluster", "photos", "-k", 3, "--features", "dinov2", "--truth")[2]
    assert float(said.partition("error: ")[2].partition("%")[0]) < 15  # on pixels it is about 50


def test_a_large_model_that_does_not_state_its_size_is_refused(tiny):
    shutil.copytree(tiny[0], "copy")
    config = json.loads(Path("copy/config.json").read_text())
    Path("copy/config.json").write_text(json.dumps(config | {"image_size": 518}))
    with pytest.raises(ValueError, match="no preprocessor_config"):
        Network("copy")


def test_features_of_another_size_are_not_reused(tiny):
    shutil.copytree(tiny[0], "copy")
    image = Image.fromarray(IMAGES[0])
    before = Network("copy").features([image], 1)
    Path("copy/preprocessor_config.json").write_text('{"size": 42}')
    assert Network("copy").description()["side"] == "42"
    assert not np.allclose(Network("copy").features([image], 1), before)


def test_a_model_that_masks_at_random_is_refused(tiny):
    import transformers

    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2}
    config = transformers.ViTMAEConfig(**sizes, intermediate_size=16, image_size=28, patch_size=2)
    transformers.ViTMAEModel(config).save_pretrained("masked")
    with pytest.raises(ValueError, match="different features for the same image"):
        Network("masked").features([Image.fromarray(IMAGES[0])], 1)
