"""The triple store, which is derived from the registry, and the processes that answer SPARQL from it."""
