"""Read MARC-in-JSON from a file that holds one record, a list of records, or a record on each line."""

import json
from collections.abc import Iterator
from typing import Any

from converters.formats.marc.record import DamagedRecordError, MarcRecord, MarcSettings, RawRecord, join_indicators
from converters.job import Job
from converters.reading import json as json_source
from converters.reading.encodings import clean
from converters.reading.sources import Source


def split(source: Source, job: Job) -> Iterator[RawRecord]:
    """Yield each record of a file, as its own JSON text."""
    number = 0
    for value in json_source.read_values(source, job):
        records = value if isinstance(value, list) else [value]
        for record in records:
            number += 1
            yield RawRecord(f"record {number}", json.dumps(record).encode())


def parse(raw: RawRecord, settings: MarcSettings) -> MarcRecord:
    """Parse one record, or raise DamageError."""
    marc = MarcRecord()
    try:
        record = json.loads(raw.data)
        marc.leader = str(record.get("leader") or "")
        for field in record["fields"]:
            for tag, content in field.items():
                _add_field(marc, tag, content)
    except (AttributeError, KeyError, TypeError):
        raise DamagedRecordError("it is not a list of fields, each with a list of subfields", marc) from None
    return marc


def _add_field(marc: MarcRecord, tag: str, content: Any) -> None:
    if isinstance(content, str | int):
        marc.add_control(tag, str(content))
        return
    subfields = []
    for subfield in content["subfields"]:
        for code, value in subfield.items():
            subfields.append((code, clean(str(value or ""))))
    marc.add_field(tag, join_indicators(content.get("ind1"), content.get("ind2")), subfields)
