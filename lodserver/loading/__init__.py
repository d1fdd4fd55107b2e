"""Turn source files into records, check that the load is not a mistake, and hand the records to `releases`."""
