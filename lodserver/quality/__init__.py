"""What is wrong with a dataset, what its fields hold, and how it might map to another."""
