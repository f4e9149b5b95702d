"""Hydra configs. This file lets Hydra find them in an installed package."""
