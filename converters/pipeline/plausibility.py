"""Stop a conversion that would publish only a small part of a file, since the file was then probably misunderstood."""

from collections import Counter
from collections.abc import Sized

from converters.job import Job
from converters.pipeline.spool import Spool
from converters.problems import Place, SourceError, Unread, warning
from converters.rdf.namespaces import RDF
from converters.rdf.terms import Triple, from_ntriples

# A file may lose up to this share of its values. Real exports from collection databases and library systems have many
# columns and fields that mean nothing outside them, so the limit is well above a half.
MAX_UNREAD_SHARE = 0.75
# In a file with fewer unread values than this, their share says nothing.
_MIN_UNREAD_VALUES = 20
_MAX_PLACES_NAMED = 5
# A dataset remembers that such a file was accepted, so that its later loads need no --force.
_MOSTLY_UNREAD_CHOICE = "mostly unread"


def check_share_unread(job: Job, spool: Spool, skipped_counts: Counter[str]) -> None:
    """Raise SourceError if most of a file that gave records was not understood, or only warn if that is allowed.

    `skipped_counts` has the number of values in each file's unchanged records, which are not in the spool.
    """
    all_unread = [unread for unread in job.report.unread if not unread.on_purpose]
    unread_counts: Counter[str] = Counter()
    for unread in all_unread:
        unread_counts[unread.place.file] += unread.values
    for file, published_count in _count_published(spool, unread_counts, skipped_counts).items():
        unread_count = unread_counts[file]
        if not _is_mostly_unread(unread_count, published_count):
            continue
        message = (
            f"most of this file was not understood. About {published_count:,} of its values would be published, and "
            f"{unread_count:,} would not, such as those in {_largest(all_unread, file)}."
        )
        if job.allows_mostly_unread or _MOSTLY_UNREAD_CHOICE in job.choices:
            job.report.add(warning(Place(file), message))
            job.choices[_MOSTLY_UNREAD_CHOICE] = "accepted"
        else:
            advice = "Say what a table's columns are with --write-mapping and --mapping, or add --force to go on."
            raise SourceError(Place(file), f"{message} {advice}")


def count_values(triples: list[Triple], references: Sized) -> int:
    """Count a record's different texts and links, leaving out classes and the parts of the record itself."""
    class_property = RDF.type
    values = {value for _, predicate, value in triples if predicate != class_property}
    texts = {value.rpartition('"')[0] for value in values if value[0] == '"'}
    return len(texts) + sum(1 for value in values if value.startswith("<http")) + len(references)


def _is_mostly_unread(unread_count: int, published_count: int) -> bool:
    return unread_count >= _MIN_UNREAD_VALUES and unread_count > MAX_UNREAD_SHARE * (unread_count + published_count)


def _count_published(spool: Spool, unread_counts: Counter[str], skipped_counts: Counter[str]) -> Counter[str]:
    """Count the different values in the records of each doubtful file, but only until it has enough of them."""
    doubtful_files = {file for file, unread_count in unread_counts.items() if _is_mostly_unread(unread_count, 0)}
    published_counts: Counter[str] = Counter()
    for record, ntriples in spool.records():
        if not doubtful_files:
            break
        file = record.place.file
        if file in doubtful_files:
            published_counts.setdefault(file, skipped_counts[file])
            published_counts[file] += count_values(from_ntriples(ntriples), record.references)
            if not _is_mostly_unread(unread_counts[file], published_counts[file]):
                doubtful_files.remove(file)
    return published_counts


def _largest(all_unread: list[Unread], file: str) -> str:
    """Name the places of a file that have the most unread values."""
    in_file = sorted((unread for unread in all_unread if unread.place.file == file), key=lambda unread: -unread.values)
    return "; ".join(unread.place.position or "its rows" for unread in in_file[:_MAX_PLACES_NAMED])
