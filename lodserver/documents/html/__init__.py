"""Render documents as HTML pages."""
