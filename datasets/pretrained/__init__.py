"""Images as the features of a pretrained network: the model's files, the network, and a cache."""
