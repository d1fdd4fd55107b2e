"""Keep the system of record: ids, aliases, every version of every record, and the links between records."""
