"""Keep a triple store in step with the registry, for SPARQL. The store can always be rebuilt from the registry."""
