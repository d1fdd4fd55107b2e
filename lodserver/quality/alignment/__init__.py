"""Propose mappings between two datasets, from their labels, their text, their grades and their neighbours."""
