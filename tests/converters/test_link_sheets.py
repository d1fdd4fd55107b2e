"""Show that sheets of mappings and of resources are read by what their cells mean, and lose nothing in silence."""

import pytest
from rdflib import DC, DCTERMS, OWL, SKOS, Literal, Namespace, URIRef

A = Namespace("https://a.example.org/")
B = Namespace("https://b.example.org/")
SSSOM = Namespace("https://w3id.org/sssom/")
SEPARATORS = [", ", ",", " ", "|", "; ", "\n"]


def lost(convert):
    return {entry.place.position: entry.values for entry in convert.report.unread}


@pytest.mark.parametrize("separator", SEPARATORS)
def test_several_targets_in_a_cell_are_several_mappings(convert, separator):
    graph = convert(f'source,relation,target\n{A.a},=,"{B.x}{separator}{B.y}"\n')
    assert set(graph.objects(A.a, SKOS.exactMatch)) == {B.x, B.y}


@pytest.mark.parametrize("separator", SEPARATORS)
def test_several_standards_and_addresses_in_a_cell_are_several_links(convert, separator):
    graph = convert(f'url,title,conformsTo\n"{A.a}{separator}{A.b}",Knots,"{B.x}{separator}{B.y}"\n')
    assert set(graph.objects(A.a, DCTERMS.conformsTo)) == {B.x, B.y}
    assert (A.a, None, A.b) in graph


def test_a_label_and_a_single_address_keep_their_punctuation(convert):
    graph = convert(f'source,relation,target\n"Dunes, coastal; low",=,"{B}x;y,z"\n')
    assert set(graph.objects(None, OWL.annotatedSource)) == {Literal("Dunes, coastal; low")}
    assert set(graph.objects(None, OWL.annotatedTarget)) == {B["x;y,z"]}


def test_declared_prefixes_are_expanded(convert):
    prefixes = f"PREFIX,a,{A}\nPREFIX,b,{B}\n"
    graph = convert(prefixes + 'source,relation,target\na:a,=,"b:x, b:y"\n')
    assert set(graph.objects(A.a, SKOS.exactMatch)) == {B.x, B.y}
    graph = convert(prefixes + 'url,title,conformsTo\na:a,Knots,"b:x, 3.N.1"\n')
    assert set(graph.objects(A.a, DCTERMS.conformsTo)) == {B.x, Literal("3.N.1")}


@pytest.mark.parametrize("target", ["", "+", f'"{B.x}, {B.y}; see also"'])
def test_a_row_without_a_usable_target_is_rejected(convert, target):
    assert len(convert.records(f"source,relation,target\n{A.a},=+,{target}\n{A.b},=,{B.x}\n")) == 1
    assert len(convert.report.rejections) == 1


def test_null_as_a_relation_means_no_match(convert):
    graph = convert(f"source,relation,target\n{A.a},null,Dunes\n")
    assert set(graph.objects(None, OWL.annotatedTarget)) == {SSSOM.NoTermFound}
    assert lost(convert) == {"column “target”": 1}


def test_the_order_of_columns_decides_nothing(convert):
    rows = [["source term", "source uri", "relation", "target"], ["Dunes", A.a, "=", B.x], ["Reefs", "", "=", B.y]]
    graphs = [set(convert("".join(",".join(row[::step]) + "\n" for row in rows))) for step in (1, -1)]
    assert graphs[0] == graphs[1]
    assert (A.a, SKOS.exactMatch, B.x) in graphs[0]
    assert {Literal("Dunes"), Literal("Reefs")} <= {value for _, _, value in graphs[0]}
    assert lost(convert) == {}


@pytest.mark.parametrize(
    ("leftmost_only", "both"),
    [
        (
            f"source term,relation,target\nDunes,=,{B.x}\n",
            f"source term,source uri,relation,target\nDunes,{A.a},=,{B.x}\n",
        ),
        (f"link,title,conformsTo\n{A.a},Knots,1\n", f"link,url,title,conformsTo\n{A.a},{A.b},Knots,1\n"),
    ],
)
def test_a_dataset_from_format_1_keeps_the_leftmost_column(publisher, leftmost_only, both):
    publisher.load("d", leftmost_only)
    with publisher.database() as database:
        database.execute("UPDATE datasets SET choices = '{}'")
    report = publisher.load("d", both)
    assert (report["added"], report["changed"] + report["unchanged"], report["withdrawn"]) == (0, 1, 0)


def test_a_fit_without_a_standard_is_counted_and_an_id_is_published(convert):
    graph = convert(f"id,url,title,conformsTo,fit\nr1,{A.a},Knots,,exact\n")
    assert graph.value(A.a, DCTERMS.identifier) == Literal("r1")
    assert lost(convert) == {"column “fit”": 1}


def test_sssom_metadata_is_published_or_counted(convert):
    graph = convert(
        f"# curie_map:\n#   a: {A}\n#   b: '{B}'\n# mapping_set_title: Shores\n# mapping_set_description: >\n"
        "#   Two\n#   lines\n# creator_id:\n#   - a:ann\n#   - a:bo\n# creator_label: [Ann, 'Bo, Jr']\n# ours: x\n"
        "subject_id\tpredicate_id\tobject_id\tmapping_justification\na:a\tskos:exactMatch\tb:x\tsemapv:Manual\n"
    )
    dataset = URIRef(convert.uri("").rstrip("/"))
    assert graph.value(dataset, DCTERMS.title) == Literal("Shores")
    assert graph.value(dataset, DCTERMS.description) == Literal("Two lines")
    assert set(graph.objects(dataset, DCTERMS.creator)) == {A.ann, A.bo}
    assert set(graph.objects(dataset, DC.creator)) == {Literal("Ann"), Literal("Bo, Jr")}
    assert lost(convert) == {"comment “ours”": 1}


def test_a_sheet_without_relations_says_how_to_give_them_one(convert):
    table = convert.file(f"Ours,Theirs\n{A.a},{B.x}\n", "pairs.csv")
    columns = '[tables.pairs]\ncolumns = { Ours = "subject_id", Theirs = "object_id" }\n'
    assert "values = { relation" in convert.error(table, mapping=convert.file(columns))
    mapping = convert.file(columns + 'values = { relation = "skos:exactMatch" }\n')
    assert (A.a, SKOS.exactMatch, B.x) in convert(table, mapping=mapping)


def test_a_mapping_from_a_label_alone_is_recognised(convert):
    graph = convert(f"subject_label,predicate_id,object_id\nDunes,skos:exactMatch,{B.x}\n")
    assert (None, OWL.annotatedSource, Literal("Dunes")) in graph
