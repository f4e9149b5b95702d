"""Turns settings into jobs, and finds the fits that a results folder still lacks."""
