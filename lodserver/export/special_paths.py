"""List the paths that need rules of their own on a host, and the patterns that Apache's and nginx's rules share.

Only paths go into the rules. They need no quoting, because a path has only letters, digits and . _ ~ - /.

The rules tell a path's kind from the files beside it. An *identifier* has a .json file, which no document in one
language has. A lean export has no such documents, and so uses the .jsonld file. A *view*, such as a version, is under
"-/" and has an .html file.
"""

from dataclasses import dataclass, field

from lodserver.export.negotiation import EXTENSION_PATTERN

# An empty file of this name marks a withdrawn record's folder. A rule can test for a file more cheaply than it can
# list every withdrawn record.
GONE_MARKER = "-/gone"
NOTICE = "# Written by lodserver export, which will write it again."

_REGION = "-[a-z]{2}|-[0-9]{3}"
# This matches the same tags as LANGUAGE_SUFFIX in the rules for ids.
LANGUAGE = rf"\.[a-z]{{2,3}}(?:-[a-z]{{4}})?(?:{_REGION})?"
# This matches what follows an id in the path of one of its documents.
DOCUMENT_ENDING = rf"(?:{LANGUAGE})?\.(?:{EXTENSION_PATTERN})"
VIEW = "(^|/)-/"
HTML_ONLY_VIEW = "(^|/)-/(browse|search)(/|$)"
# Where a document in some language has no file, these take off the tag's last part, and then the whole tag.
NARROW_LANGUAGE = (
    rf"^(?!.*/-/)([\w.~/-]+\.[a-z]{{2,3}}(?:-[a-z]{{4}})?)(?:-[a-z]{{4}}|{_REGION})\.({EXTENSION_PATTERN})$"
)
PLAIN_LANGUAGE = rf"^(?!.*/-/)([\w.~/-]+)(\.[a-z]{{2,3}})\.({EXTENSION_PATTERN})$"


@dataclass
class SpecialPaths:
    """List the paths that need rules of their own. `root` is the site's path on its host, and the rest follow it."""

    root: str
    # This maps the start of each path that a rename or a rebase changed to its new start. Both include their root.
    moved_starts: dict[str, str] = field(default_factory=dict)
    # This maps each merged record's path to the path that it leads to.
    moved: dict[str, str] = field(default_factory=dict)
    # These records and versions answer 410.
    gone: set[str] = field(default_factory=set)
    # This maps each file whose path clashes to its copy in the clashes folder.
    clashes: dict[str, str] = field(default_factory=dict)
    dataset_names: list[str] = field(default_factory=list)
    withdrawn_dataset_names: list[str] = field(default_factory=list)
    # Only an identifier has a file with this ending.
    identifier_ending: str = ".json"

    def listed_stems(self) -> dict[str, str]:
        """Return "identifier", "view" or "gone" for each path whose kind the files beside it cannot tell."""
        stems = {path.rpartition(".")[0] for path in self.clashes if path.endswith((".html", self.identifier_ending))}
        kinds = {}
        for stem in stems:
            if "/-/" in "/" + stem:
                if f"{stem}.html" in self.clashes:
                    kinds[stem] = "view"
            elif stem + self.identifier_ending in self.clashes or f"{stem}.jsonld" not in self.clashes:
                kinds[stem] = "identifier"
        kinds |= dict.fromkeys(self._listed_gone_stems(), "gone")
        return {stem: kind for stem, kind in sorted(kinds.items()) if stem not in self.moved}

    def listed_files(self) -> list[tuple[str, str, bool]]:
        """Return each file that needs a rule of its own, with where it is stored and whether it answers 410."""
        gone_files = {
            f"{stem}.{extension}" for stem in self._listed_gone_stems() for extension in EXTENSION_PATTERN.split("|")
        }
        return [
            (path, self.clashes.get(path, path), path in gone_files)
            for path in sorted(gone_files | self.clashes.keys())
            if not path.endswith(GONE_MARKER)
        ]

    def moved_start_patterns(self) -> list[tuple[str, str]]:
        """Return a pattern for all the paths with each former start, whose one group is the rest, and the new start."""
        patterns = []
        for old_start, new_start in sorted(self.moved_starts.items()):
            if old_start.endswith("/"):
                pattern = rf"^{escape(old_start[:-1])}(?:/(sitemap[\w-]*\.xml|\.well-known/void)?)?$"
            else:
                pattern = rf"^{escape(old_start)}(/.*|{DOCUMENT_ENDING}|\.htm)?$"
                patterns.append((rf"^{escape(_sitemap_start(old_start))}([0-9]+\.xml)$", _sitemap_start(new_start)))
            patterns.append((pattern, new_start))
        return patterns

    def _listed_gone_stems(self) -> list[str]:
        return [stem for stem in self.gone if f"{stem}.html" in self.clashes or f"{stem}/{GONE_MARKER}" in self.clashes]


def _sitemap_start(dataset_path: str) -> str:
    root, _, name = dataset_path.rpartition("/")
    return f"{root}/sitemap-{name}-"


def escape(path: str) -> str:
    """Return a path as a regular expression. The dot is the only special character that a path can have."""
    return path.replace(".", r"\.")
