"""RDF terms, namespaces, graphs and serialisers."""
