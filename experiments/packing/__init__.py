"""A results folder with its code, as one zip from which anyone can repeat the fits."""
