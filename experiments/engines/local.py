"""The import path of ``LocalEngine`` in releases 0.1 and 0.2, kept for compatibility."""

from ..running.engines.local import LocalEngine

__all__ = ["LocalEngine"]
