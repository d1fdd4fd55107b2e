"""See which records a load maps, and compare sites that differ only in that."""

import pytest

from converters.pipeline import mapping

ORDER_OF_TABLES = {
    "datasets": "id",
    "records": "id",
    "versions": "record_id, release_id",
    "names": "hash, role, record_id",
    "wants": "hash, record_id",
    "successions": "former_id, successor_id",
}


@pytest.fixture
def mapped(monkeypatch):
    """The source keys of the records that loads in this process have mapped, without the dataset's own."""
    keys = []
    pack = mapping.pack

    def note_and_pack(record):
        if record.key:
            keys.append(record.key)
        return pack(record)

    monkeypatch.setattr(mapping, "pack", note_and_pack)
    return keys


def forget_last_loads(publisher):
    with publisher.database() as database:
        database.execute("DELETE FROM last_loads")


def assert_same_registry(one, other):
    with one.database() as first, other.database() as second:
        for table, order in ORDER_OF_TABLES.items():
            query = f"SELECT * FROM {table} ORDER BY {order}"
            assert first.execute(query).fetchall() == second.execute(query).fetchall(), table
