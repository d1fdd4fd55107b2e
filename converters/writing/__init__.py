"""Triples to bytes, in each RDF syntax."""
