"""Read and write the options that datasets remember, in a registry of any format."""

import json

from lodserver.registry.database import Connection


def read_options(connection: Connection) -> dict[str, dict[str, str]]:
    """Return each dataset's options, by the dataset's name."""
    return {name: json.loads(options) for name, options in connection.rows("SELECT name, options FROM datasets")}


def set_options(connection: Connection, dataset_name: str, options: dict[str, str]) -> None:
    """Replace a dataset's options."""
    connection.run("UPDATE datasets SET options = ? WHERE name = ?", json.dumps(options), dataset_name)
