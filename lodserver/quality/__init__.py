"""Find what is wrong with a dataset, describe what its fields hold, and propose mappings to another dataset."""
