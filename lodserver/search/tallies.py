"""Work out what each record adds to its dataset's tallies, the running counts that describe the dataset."""

import math

from lodserver.registry.records import RecordSummary
from lodserver.search.buckets import Bucket
from lodserver.search.entries import Entry, year_label

# A tally is keyed by its dataset's id, the sort of thing that is counted, and that thing: (3, "year", "1991").
TallyKey = tuple[int, str, str]


def tallies_of(record: RecordSummary, entry: Entry) -> list[TallyKey]:
    """Return the key of each tally that counts this record."""
    if record.derived:
        return [(record.dataset_id, "size", "paths")]
    tallies = {("size", "paths"), ("size", "records")}
    if record.deprecated:
        tallies.add(("size", "deprecated"))
    if entry.image:
        tallies.add(("size", "images"))
    if entry.facets:
        tallies.add(("size", "faceted"))
    for rdf_type in entry.types:
        tallies.add(("type", rdf_type))
    for predicate in entry.classifiers:
        tallies.add(("is-a", predicate))
    for text in entry.texts:
        tallies.add(("field", f"{text.bucket:d} {text.field}"))
        if text.bucket <= Bucket.VARIANT:
            tallies.add(("language", text.language))
    for extent in entry.extents:
        tallies.add(("field", f"{extent.bucket:d} {extent.field}"))
        if extent.bucket == Bucket.DATE:
            tallies.add(("year", year_label(extent)))
        elif extent.bucket == Bucket.PLACE:
            # A place is counted in the one-degree square that holds its centre.
            west, east, south, north = extent.box
            tallies.add(("square", f"{math.floor((south + north) / 2)} {math.floor((west + east) / 2)}"))
    return [(record.dataset_id, category, name) for category, name in tallies]
