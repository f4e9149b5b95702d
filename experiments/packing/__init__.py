"""Builds a pack: a zip of a results folder and its code, from which anyone can repeat fits."""
