"""Hold the files of one entry of the manifest, before they are written."""

from dataclasses import dataclass, field

from lodserver.export.writing import Body

# These files are for a host that has no rules, and one that clashes with another file is left out.
INDEX_ENDING = "/index.html"


@dataclass
class Bundle:
    """Hold the files whose paths have one stem."""

    stem: str
    # This maps what follows the stem in each file's path to the file's content.
    files: dict[str, Body] = field(default_factory=dict)
    # The files link to the lists with these stems.
    links: set[str] = field(default_factory=set)
    # If this is a path, the files only lead to it.
    successor: str = ""
