"""Represent RDF terms, namespaces and graphs, and serialise them."""
