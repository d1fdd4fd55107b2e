"""Answer SPARQL queries in worker processes, under limits on time, memory and size."""
