"""Fetch records from other hosts, by OAI-PMH or by crawling. Only commands do this; the server never fetches."""
