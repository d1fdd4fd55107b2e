"""The one write path: every change to a dataset becomes a release here."""
