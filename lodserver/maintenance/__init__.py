"""Backups, restores, purges and verification."""
