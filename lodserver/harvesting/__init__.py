"""Records from other hosts, by OAI-PMH or by crawling. Only these commands fetch anything; the server never does."""
