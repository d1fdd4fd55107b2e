"""Hold one Alembic revision for each format. A released revision is never edited."""
