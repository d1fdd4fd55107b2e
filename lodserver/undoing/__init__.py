"""Undo a mistake: revert a load, withdraw or rename a dataset, or move a site to another base URL."""
