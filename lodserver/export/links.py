"""Find the lists that a page links to, so that an export has a file for every link.

A *list* is anything under "-/" that is not among a record's own files, such as a page of members, a feed or a dump.
"""

import re
from functools import lru_cache
from urllib.parse import unquote

from lodserver.documents import formats

# This matches a link to a path under "-/" on the same host, up to any query or fragment.
_LINK_TO_VIEW = re.compile(rb'(?:href|src)="((?:/[^"?#/]*)*?/-/[^"?#]*)')
# Assets, the search page and images are written whether or not a page links to them. Past dumps are not exported.
_NOT_FOLLOWED = re.compile(r"/|-/static/|-/search|.*/-/media/|.*/-/releases/[^/]+/-/dump\.")
_DOCUMENT_EXTENSIONS = {document_format.extension for document_format in formats.FORMATS}
DUMP = re.compile(rf"(?P<name>[^/]+)/-/dump\.(?P<extension>{'|'.join(f.extension for f in formats.RDF_FORMATS)})")


def linked_stems(page: bytes, root: str) -> set[str]:
    """Return the stems of the lists that a page or a feed links to. `root` is the site's path on its host."""
    return {_stem_of_link(link, root) for link in _LINK_TO_VIEW.findall(page)} - {""}


def is_document(stem: str) -> bool:
    """Tell whether a list has a file for each format. Otherwise its stem is the whole path of its file."""
    return "." not in stem.rpartition("/")[2]


@lru_cache(maxsize=1024)
def _stem_of_link(link: bytes, root: str) -> str:
    """Return the stem of the list that a link leads to, or "" if the link is not to be followed."""
    # A path that still starts with a slash is outside the site.
    path = unquote(link.decode()).removeprefix(root)
    if "-/" not in path or _NOT_FOLLOWED.match(path):
        return ""
    if DUMP.fullmatch(path.removesuffix(".gz")):
        return path.removesuffix(".gz")
    if "/-/browse" in path:
        # An A to Z page exists only in HTML.
        return path + ".html" if is_document(path) else path
    stem, _, extension = path.rpartition(".")
    return stem if extension in _DOCUMENT_EXTENSIONS and is_document(stem) else path
