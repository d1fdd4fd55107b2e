"""Turn changes to a dataset into releases. This is the one write path, and `publish.publish` is its entry point."""
