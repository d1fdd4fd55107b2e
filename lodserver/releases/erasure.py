"""Erase the past versions of records that should never have been public."""

import re
from collections.abc import Iterable
from pathlib import Path

from converters.formats.specimens import MEDIA_FOLDER
from converters.problems import count_with_noun
from converters.rdf.terms import to_ntriples
from lodserver.registry import records, upkeep, writing
from lodserver.registry.records import RecordSummary, Status
from lodserver.releases import copy_log
from lodserver.releases.transaction import Transaction

# This matches the end of a local image's IRI in N-Triples. The groups are the dataset's name and the file's name, which
# is a digest and a two-letter size.
_LOCAL_IMAGE = re.compile(r"/([a-z0-9-]+)/-/media/([0-9a-f]{24}-\w\w\.jpg)>")


def erase_past_versions(
    transaction: Transaction, summaries: Iterable[RecordSummary], other_files: Iterable[str] = ()
) -> str:
    """Erase the records' past versions and the images that only those used. Return a message for the publisher.

    After the commit, the images and `other_files` are deleted, and the database's free pages are scrubbed. Those are
    paths in the site's folder.
    """
    connection = transaction.connection
    unused_images: set[tuple[str, str]] = set()
    version_count = record_count = 0
    for summary in summaries:
        erased_bodies = writing.erase_past(connection, summary)
        current_images = _local_images(to_ntriples(records.current_triples(connection, summary)))
        for body in erased_bodies:
            unused_images |= _local_images(records.unpack(body)) - current_images
        version_count += len(erased_bodies)
        record_count += summary.status != Status.ALIAS
    files = set(other_files)
    for dataset_name, file_name in sorted(unused_images):
        if dataset := transaction.state.find_dataset(dataset_name):
            files.add((dataset.files_folder(Path()) / MEDIA_FOLDER / file_name).as_posix())
    upkeep.request_scrub(connection, sorted(files))
    # A triple store's files keep what was deleted from them, so only a new store is clean.
    transaction.rebuild()

    are_all_images = all(Path(file).parent.name == MEDIA_FOLDER for file in files)
    message = (
        f"Erased {count_with_noun(version_count, 'past version')} of {count_with_noun(record_count, 'record')}, "
        f"and {count_with_noun(len(files), 'image file' if are_all_images else 'file')}."
    )
    if copies := copy_log.list_copies(transaction.folder):
        message += f" These copies may still hold it; delete and redo them: {'; '.join(copies)}."
    return message


def _local_images(ntriples: str) -> set[tuple[str, str]]:
    """Return the dataset name and file name of each of the site's own images that the triples mention."""
    return set(_LOCAL_IMAGE.findall(ntriples))
