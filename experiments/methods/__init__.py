"""Adapts estimators, functions, MATLAB code and imported labels to one interface, ``Method``."""
