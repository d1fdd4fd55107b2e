"""The kinds of dataset, and everything that the site does differently for each.

Other code asks a kind what it can do (`dataset.kind.has_tree`) and never tests its name. A kind may also have a
template, `templates/kinds/{name}.html`, and SHACL shapes, `lodserver/quality/shapes/{name}.ttl`.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from converters.problems import Error
from converters.rdf.namespaces import DCTERMS, RDFS, SKOS


class ExampleQuery(NamedTuple):
    """A query that the SPARQL page offers. `DATASET` in its text stands for the dataset's URI."""

    title: str
    text: str


RECORDS_BY_CLASS = ExampleQuery(
    "records of each class",
    """SELECT ?class (COUNT(*) AS ?records)
WHERE { GRAPH <DATASET> { ?record a ?class } }
GROUP BY ?class
ORDER BY DESC(?records)""",
)


@dataclass(frozen=True)
class DatasetKind:
    """What the records of a dataset are, and so how they are checked, searched and shown."""

    # The name is stored in the registry and printed by `status`, so it never changes.
    name: str

    # Loading
    # A reload may turn a dataset into any of these other kinds without --force.
    may_become: tuple[str, ...] = ()
    # The records exist to point at other datasets, so a load reports each link that finds no target.
    reports_unresolved_links: bool = False
    # The records say where something was found, which --protect can withhold.
    has_localities: bool = False

    # Documents
    # The property that gives a record's label in the documents that link to it.
    label_property: str = DCTERMS.title
    # The schema.org class that a record's page announces in its Link header.
    schema_type: str = "Thing"
    # When a record names no creator, this tells "not known" (a book) from "does not apply" (a concept).
    has_creators: bool = True
    # The text of a record may hold HTML, which pages clean and show.
    has_html_text: bool = False
    # Each record links two records of other datasets, and is shown on their pages.
    holds_mappings: bool = False
    # The records are ASN statements. Their documents state the path to the top in ASN's terms and the alignments that
    # follow from other alignments, and `align` proposes several matches for each.
    holds_statements: bool = False

    # Browsing and search
    # The records form a hierarchy that readers browse, and that `under=` searches.
    has_tree: bool = False
    # The top of the tree is in the source's order, however large the dataset is.
    keeps_source_order: bool = False
    # A record's page draws the graph of its ancestors.
    draws_ancestors: bool = False
    # The labels are subject terms, so a search can be widened by their translations and mappings.
    expands_queries: bool = False

    # Quality
    checks: tuple[Literal["labels", "relations", "specimens"], ...] = ("labels", "relations")
    # Two records with one preferred label are worth a warning.
    has_unique_labels: bool = True

    # Protocols
    protocols: tuple[Literal["skosmos", "loc"], ...] = ()
    example_query: ExampleQuery = RECORDS_BY_CLASS

    def __str__(self) -> str:
        return self.name


VOCABULARY = DatasetKind(
    name="vocabulary",
    may_become=("rdf", "standards"),
    label_property=SKOS.prefLabel,
    schema_type="DefinedTerm",
    has_creators=False,
    has_tree=True,
    draws_ancestors=True,
    expands_queries=True,
    protocols=("skosmos", "loc"),
    example_query=ExampleQuery(
        "concepts and their broader concepts",
        """SELECT ?concept ?label ?broader
WHERE { GRAPH <DATASET> {
  ?concept a skos:Concept ; skos:prefLabel ?label .
  OPTIONAL { ?concept skos:broader ?broader }
} }
LIMIT 25""",
    ),
)

STANDARDS = DatasetKind(
    name="standards",
    may_become=("rdf", "vocabulary"),
    label_property=SKOS.prefLabel,
    schema_type="DefinedTerm",
    has_html_text=True,
    holds_statements=True,
    has_tree=True,
    keeps_source_order=True,
    has_unique_labels=False,
    protocols=("skosmos",),
    example_query=ExampleQuery(
        "statements for each grade",
        """SELECT ?grade (COUNT(*) AS ?statements)
WHERE { GRAPH <DATASET> {
  ?statement a asn:Statement ; dcterms:educationLevel ?grade
} }
GROUP BY ?grade""",
    ),
)

SPECIMENS = DatasetKind(
    name="specimens",
    has_localities=True,
    checks=("specimens",),
    example_query=ExampleQuery(
        "the busiest collectors",
        """SELECT ?collector (COUNT(*) AS ?occurrences)
WHERE { GRAPH <DATASET> {
  ?occurrence a dwc:Occurrence ; dwc:recordedBy ?collector
} }
GROUP BY ?collector
ORDER BY DESC(?occurrences)
LIMIT 25""",
    ),
)

CATALOGUE = DatasetKind(
    name="catalogue",
    schema_type="CreativeWork",
    checks=(),
    example_query=ExampleQuery(
        "the commonest subjects",
        """SELECT ?subject (COUNT(*) AS ?items)
WHERE { GRAPH <DATASET> { ?item dc:subject ?subject } }
GROUP BY ?subject
ORDER BY DESC(?items)
LIMIT 25""",
    ),
)

MAPPINGS = DatasetKind(
    name="mappings",
    reports_unresolved_links=True,
    label_property=RDFS.label,
    has_creators=False,
    holds_mappings=True,
)

RESOURCES = DatasetKind(name="resources", reports_unresolved_links=True, schema_type="LearningResource")

OTHER_RDF = DatasetKind(name="rdf", may_become=("vocabulary", "standards"), label_property=RDFS.label)

KINDS = (VOCABULARY, STANDARDS, SPECIMENS, CATALOGUE, MAPPINGS, RESOURCES, OTHER_RDF)


def named(name: str) -> DatasetKind:
    """Return the kind with the name that a converter gave, or that the registry stored."""
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise Error(f"This version of lodserver does not know datasets of the kind “{name}”. Upgrade lodserver.")
