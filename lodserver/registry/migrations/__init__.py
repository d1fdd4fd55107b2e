"""Find a registry's format and upgrade it. Each format is an Alembic revision in `versions`.

To change the tables, add a revision there, add its list of tables to `FORMATS` in `formats.py`, and add a site of the
new format to tests/project.
"""

from pathlib import Path

from converters.problems import Error
from lodserver.registry.database import Connection
from lodserver.registry.migrations.formats import FORMATS

__all__ = ["FORMATS", "check_format", "format_of", "latest_format", "upgrade"]


def latest_format() -> str:
    """Return the format of every site that this lodserver has created or opened."""
    return list(FORMATS)[-1]


def format_of(connection: Connection) -> str | None:
    """Return the format of a registry, or None if the database holds none."""
    if connection.is_sqlite:
        has_registry = connection.value("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'")
    else:
        has_registry = connection.value("SELECT to_regclass('alembic_version')")
    if not has_registry:
        return None
    return str(connection.value("SELECT version_num FROM alembic_version"))


def check_format(site_format: str | None, location: str) -> str:
    """Return a format if this lodserver can open it. Otherwise raise an error about the database or backup named."""
    if site_format is None:
        raise Error(f"{location} holds no lodserver registry. Check the database setting, or restore a backup.")
    if site_format not in FORMATS:
        raise Error(
            f"{location} has format {site_format}, from a newer lodserver. "
            f"This one reads up to format {latest_format()}. Upgrade it."
        )
    return site_format


def upgrade(connection: Connection, target: str = "head") -> None:
    """Migrate a registry, or an empty database, to the target format. The default is the latest."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection.sqlalchemy_connection})
    # Alembic would read a single % in the path as an interpolation.
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, target)
