"""Everything that changes a site: loads, purges, repairs and restores."""
