"""Ways to put a site on the web: a server of its own, or files for any host."""
