"""Find which tables a mapping file names, which must be known before the tables are read."""

import tomllib

from converters.job import Job
from converters.reading import encodings, sources


def tables_in_mapping(job: Job) -> dict[str, bool]:
    """Return each table that the --mapping file names, with whether it is to be read.

    A fault in the file is passed over here, since `MappingFile` reports it.
    """
    is_wanted = {}
    for source in sources.list_sources([job.options.mapping] if job.options.mapping else [], job.cleanup):
        with encodings.open_text(source, encodings.detect(source, job)) as text:
            content = text.read().replace("\r\n", "\n").replace("\r", "\n")
        try:
            tables = tomllib.loads(content).get("tables", {})
            for name, settings in tables.items():
                is_wanted[name] = settings.get("rows") != "ignored"
            for settings in tables.values():
                for lookup in settings.get("lookups", []):
                    is_wanted[str(lookup.get("table"))] = True
        except (tomllib.TOMLDecodeError, AttributeError, TypeError):
            continue
    return is_wanted
