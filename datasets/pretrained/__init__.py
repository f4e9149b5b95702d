"""Image features from a pretrained network: the model's files, the network, and a cache."""
