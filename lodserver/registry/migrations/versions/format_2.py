"""Let a dataset remember the choices that its ids rest on, as JSON text."""

from alembic import op
from sqlalchemy import Column, Text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    """Add the column. A dataset that format 1's reader loaded starts with no choices."""
    op.add_column("datasets", Column("choices", Text, nullable=False, server_default="{}"))
