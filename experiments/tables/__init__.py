"""Markdown and LaTeX tables of the results of any method on any data set."""
