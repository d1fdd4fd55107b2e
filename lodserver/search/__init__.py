"""One search over unlike collections, after the ADEPT bucket framework. The index is derived from the registry."""
