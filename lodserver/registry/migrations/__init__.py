"""The site's format versions, each an Alembic revision."""

from pathlib import Path

from converters.problems import Error
from lodserver.registry.database import Connection

# Every format that this lodserver can open, oldest first.
FORMATS = ("1",)


def format_of(connection: Connection) -> str | None:
    exists = "SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'"
    if not connection.value(exists if connection.is_sqlite else "SELECT to_regclass('alembic_version')"):
        return None
    return str(connection.value("SELECT version_num FROM alembic_version"))


def check(found: str | None, what: str) -> None:
    if found is None:
        raise Error(f"{what} holds no lodserver registry. Check the database setting, or restore a backup.")
    if found not in FORMATS:
        raise Error(
            f"{what} has format {found}, from a newer lodserver. This one reads up to format {FORMATS[-1]}. Upgrade it."
        )


def upgrade(connection: Connection, target: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection.alchemy})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, target)
