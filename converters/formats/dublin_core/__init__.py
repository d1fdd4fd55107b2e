"""Short descriptions in Dublin Core or its kernel: ERC files, and the oai_dc records of OAI-PMH."""
