"""Serve the standard protocols that other software speaks, with one module or package for each."""
