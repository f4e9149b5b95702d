"""The inputs of a fit: the code and the files that it rests on, and a version of each."""
