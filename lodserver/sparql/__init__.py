"""The worker processes that answer SPARQL queries, and their limits."""
