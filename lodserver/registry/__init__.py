"""The system of record: ids, aliases, every version, and the links between records."""
