"""One package for each source format."""
