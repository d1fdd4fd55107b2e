"""Build the site that `lodserver demo` serves. Its records are invented, and only illustrate what a site can hold."""

from pathlib import Path

from lodserver.site import Site

FOLDER = Path(__file__).parent
# Each dataset's name maps to its source file and its title. Without a title, the source's own is used.
DATASETS = {
    "subjects": ("subjects.xml", "Coastal subject headings (invented)"),
    "standards": ("standards.ttl", ""),
    "herbarium": ("herbarium.csv", "Example Shore Herbarium (invented)"),
}
SUBJECT_HEADING_PATH = "subjects/ex0012"
# The demo prints these paths, each with its description, when it starts.
SUGGESTED_PAGES = (
    ("", "the home page"),
    (SUBJECT_HEADING_PATH, "a subject heading, from MARC"),
    ("standards/S0000006", "a statement, with its path"),
    ("herbarium/esh0001", "a specimen, from a spreadsheet"),
    ("search?q=dune", "one search over all three"),
    ("sparql", "SPARQL"),
)


def create_site(folder: Path, base_url: str) -> Site:
    """Make a site in a folder, load the example datasets into it, and return it."""
    description = "Three small invented datasets that show what lodserver does with MARC, standards and specimens."
    site = Site.create(folder, base_url, title="lodserver demo", description=description, public_quality=True)
    for name, (file, title) in DATASETS.items():
        site.load(name, FOLDER / file, title=title, license="https://creativecommons.org/publicdomain/zero/1.0/")
    return site
