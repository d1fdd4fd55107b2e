"""Back up, restore, purge and verify a site."""
