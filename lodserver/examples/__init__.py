"""The examples behind `lodserver demo`. They are invented, and only illustrate what a site can hold."""

from pathlib import Path

from lodserver.site import Site

FOLDER = Path(__file__).parent
DATASETS = {
    "subjects": ("subjects.xml", "Coastal subject headings (invented)"),
    "standards": ("standards.ttl", ""),
    "herbarium": ("herbarium.csv", "Example Shore Herbarium (invented)"),
}
TO_TRY = (
    ("", "the home page"),
    ("subjects/ex0012", "a subject heading, from MARC"),
    ("standards/S0000006", "a statement, with its path"),
    ("herbarium/esh0001", "a specimen, from a spreadsheet"),
    ("search?q=dune", "one search over all three"),
    ("sparql", "SPARQL"),
)


def create_site(folder: Path, base_url: str) -> Site:
    description = "Three small invented datasets that show what lodserver does with MARC, standards and specimens."
    site = Site.create(folder, base_url, title="lodserver demo", description=description, public_quality=True)
    for name, (file, title) in DATASETS.items():
        site.load(name, FOLDER / file, title=title, license="https://creativecommons.org/publicdomain/zero/1.0/")
    return site
