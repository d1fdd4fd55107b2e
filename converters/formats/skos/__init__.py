"""SKOS and any other RDF, with every URI kept and no triple dropped."""
