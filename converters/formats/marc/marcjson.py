"""MARC-in-JSON: one record, a list of them, or one on each line."""

import json
from collections.abc import Iterator

from converters.formats.marc.record import DamageError, Marc, Raw, Settings
from converters.job import Job
from converters.reading import json as json_source
from converters.reading.encodings import clean
from converters.reading.sources import Source


def split(source: Source, job: Job) -> Iterator[Raw]:
    values = json_source.values(source, job)
    records = (record for value in values for record in (value if isinstance(value, list) else [value]))
    for number, record in enumerate(records, 1):
        yield Raw(f"record {number}", json.dumps(record).encode())


def parse(raw: Raw, settings: Settings) -> Marc:
    marc = Marc()
    try:
        record = json.loads(raw.data)
        marc.leader = str(record.get("leader") or "")
        for tag, content in (item for field in record["fields"] for item in field.items()):
            if isinstance(content, str | int):
                marc.add_control(tag, str(content))
            else:
                pairs = [(code, clean(str(text or ""))) for each in content["subfields"] for code, text in each.items()]
                marc.add_field(tag, f"{content.get('ind1') or ' '}{content.get('ind2') or ' '}", pairs)
    except (AttributeError, KeyError, TypeError):
        raise DamageError("it is not a list of fields, each with a list of subfields", marc) from None
    return marc
