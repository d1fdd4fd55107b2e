"""Render documents as HTML pages."""

from lodserver.documents import display_names

__all__ = ["display_names"]
