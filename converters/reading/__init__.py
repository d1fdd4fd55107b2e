"""Read bytes as text, tables, XML and triples. Nothing here knows what the records mean."""
