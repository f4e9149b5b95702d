"""A placeholder method for labels that were computed outside the harness."""

from dataclasses import dataclass

from ..method import Code, Method


@dataclass(frozen=True)
class ImportedLabels(Method):
    """A method without a model. ``label_files.py`` reads the labels, which are only scored here."""

    takes_missing: bool = True

    def build(self, n_clusters: int | str, seed: int) -> None:
        """Return None, since there is no model."""

    def inputs(self) -> Code:
        """Return only the inputs that all methods share, such as the numerical libraries."""
        return self._collect_code([])
