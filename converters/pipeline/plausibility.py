"""Stop a conversion that would publish only a small part of a file, since the file was then probably misunderstood."""

import re
from collections import Counter

from converters.job import Job
from converters.pipeline.spool import Spool
from converters.problems import Place, SourceError, Unread, warning

# A file may lose up to this share of its values. Real exports from collection databases and library systems have many
# columns and fields that mean nothing outside them, so the limit is well above a half.
MAX_UNREAD_SHARE = 0.75
# In a file with fewer unread values than this, their share says nothing.
_MIN_UNREAD_VALUES = 20
_MAX_PLACES_NAMED = 5
# A dataset remembers that such a file was accepted, so that its later loads need no --force.
_MOSTLY_UNREAD_CHOICE = "mostly unread"

# This finds the object of each N-Triples line, leaving out classes and the parts of the record itself.
_PUBLISHED_VALUE = re.compile(r'^\S+ (?!<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>)\S+ (".*"|<http\S*>)', re.M)


def check_share_unread(job: Job, spool: Spool) -> None:
    """Raise SourceError if most of a file that gave records was not understood, or only warn if that is allowed."""
    all_unread = [unread for unread in job.report.unread if not unread.on_purpose]
    unread_counts: Counter[str] = Counter()
    for unread in all_unread:
        unread_counts[unread.place.file] += unread.values
    for file, published_count in _count_published(spool, unread_counts).items():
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


def _is_mostly_unread(unread_count: int, published_count: int) -> bool:
    return unread_count >= _MIN_UNREAD_VALUES and unread_count > MAX_UNREAD_SHARE * (unread_count + published_count)


def _count_published(spool: Spool, unread_counts: Counter[str]) -> Counter[str]:
    """Count the different values in the records of each doubtful file, but only until it has enough of them."""
    doubtful_files = {file for file, unread_count in unread_counts.items() if _is_mostly_unread(unread_count, 0)}
    published_counts: Counter[str] = Counter()
    for record, ntriples in spool.records():
        if not doubtful_files:
            break
        file = record.place.file
        if file in doubtful_files:
            published_counts[file] += len(set(_PUBLISHED_VALUE.findall(ntriples))) + len(record.references)
            if not _is_mostly_unread(unread_counts[file], published_counts[file]):
                doubtful_files.remove(file)
    return published_counts


def _largest(all_unread: list[Unread], file: str) -> str:
    """Name the places of a file that have the most unread values."""
    in_file = sorted((unread for unread in all_unread if unread.place.file == file), key=lambda unread: -unread.values)
    return "; ".join(unread.place.position or "its rows" for unread in in_file[:_MAX_PLACES_NAMED])
