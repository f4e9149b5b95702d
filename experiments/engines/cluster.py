"""The import path of ``DaskEngine`` in releases 0.1 and 0.2, kept for compatibility."""

from ..running.engines.dask import DaskEngine

__all__ = ["DaskEngine"]
