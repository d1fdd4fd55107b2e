"""Plant a token in every cell of generated tables, and find each in the output or in the report."""

import csv
import io
import re
from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib.compare import isomorphic

import converters
from converters.formats.links import mappings, resources
from converters.formats.specimens.headings import HEADINGS_BY_KIND
from converters.formats.standards import sheet_columns
from tests.support.samples import workbook

# For each value of --from: the headings that it knows, and the cells that a row needs, with {} for the token.
FORMATS = {
    "specimens": (HEADINGS_BY_KIND["occurrences"], {"catalogNumber": "{}", "scientificName": "Poa {}"}),
    "concepts": (sheet_columns.HEADINGS, {"id": "{}", "prefLabel": "{}"}),
    "standards": (sheet_columns.HEADINGS, {"id": "{}", "statement": "Learn {}."}),
    "resources": (resources.HEADINGS, {"url": "https://l.example.org/{}", "title": "{}", "conformsTo": "{}"}),
    "mappings": (
        mappings.HEADINGS,
        {"subject": "https://a.example.org/{}", "relation": "exactMatch", "object": "https://b.example.org/{}"},
    ),
}
TOKEN = re.compile(r"zq[a-j]{4}")
# A flag that is neither yes nor no withholds the whole row, which test_protection.py covers.
NOT_PLANTED = {"localitySecurity"}


def new_tokens():
    """Letters only, so that no token can be taken for a number, a date or a code."""
    return ("zq" + f"{number:04}".translate(str.maketrans("0123456789", "abcdefghij")) for number in count())


@st.composite
def tables(draw, kind):
    """A header and rows, with the required columns, some other known ones and some unknown ones, in any order."""
    headings, required = FORMATS[kind]
    optional = sorted(set(headings.spellings) - set(required) - NOT_PLANTED)
    known = draw(st.lists(st.sampled_from(optional), max_size=12, unique=True))
    unknown = draw(st.lists(st.sampled_from(["Shelf mark", "Zone 7", "Ünknown", ""]), max_size=2, unique=True))
    header = draw(st.permutations([*required, *known, *unknown]))
    tokens = new_tokens()
    rows = []
    for _ in range(draw(st.integers(1, 3))):
        is_filled = [heading in required or draw(st.integers(0, 4)) for heading in header]
        cells = [required.get(heading, "{}").format(next(tokens)) for heading in header]
        rows.append([cell if filled else "" for cell, filled in zip(cells, is_filled, strict=True)])
    return [header, *rows]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def convert_or_refuse(convert, source, kind):
    """The output and the problems as one text, or None if the conversion stopped and so lost nothing."""
    try:
        graph = convert(source, kind=kind, force=True)
    except converters.Error:
        return None
    return (graph.serialize(format="nt") + convert.said).lower()


def lost_tokens(rows, first_row_number, said, report):
    """The tokens that are not in the output, a message, a rejected row, or a column that is counted as unread."""
    header, *body = rows
    rejected_rows = {int(problem.place.position.rpartition(" ")[2]) for problem in report.rejections}
    lost = []
    for column, heading in enumerate(header):
        missing = [
            token
            for number, row in enumerate(body, first_row_number)
            for token in TOKEN.findall(row[column])
            if token not in said and number not in rejected_rows
        ]
        name = re.compile(rf"\b{re.escape(heading)}\b" if heading else rf"column {column + 1}\b")
        counted = sum(unread.values for unread in report.unread if name.search(unread.place.position))
        if len(missing) > counted:
            lost.append((heading, missing))
    return lost


@pytest.mark.parametrize("kind", FORMATS)
@given(data=st.data())
@settings(max_examples=settings.default.max_examples // 2)
def test_every_cell_of_a_text_table_is_published_or_reported(convert, kind, data):
    rows = data.draw(tables(kind))
    if said := convert_or_refuse(convert, as_csv(rows), kind):
        assert lost_tokens(rows, 2, said, convert.report) == []


@pytest.mark.parametrize("kind", FORMATS)
@given(data=st.data())
@settings(max_examples=settings.default.max_examples // 10)
def test_every_cell_of_a_workbook_is_published_or_reported(convert, kind, data):
    rows = data.draw(tables(kind))
    source = workbook(
        Data=[["zqtitle"], [], *rows],
        Read_me=[["How to fill this in"], ["zqinstructions come first, and then the rest of them."]],
        Old=[rows[0], ["zqhidden"] * len(rows[0])],
        hidden=["Old"],
    )
    if said := convert_or_refuse(convert, source, kind):
        assert lost_tokens(rows, 4, said, convert.report) == []
        unread_places = " ".join(unread.place.position for unread in convert.report.unread)
        assert "zqtitle" in said or re.search(r"sheet Data, (row 1|above)", unread_places)
        assert "sheet Read me" in unread_places
        assert ("zqhidden" in said, "sheet Old" in unread_places) == (False, True)


@pytest.mark.parametrize("kind", FORMATS)
def test_the_required_columns_alone_are_published_whole(convert, kind):
    """So the tests above cannot pass by refusing everything."""
    _, required = FORMATS[kind]
    cells = [cell.format(token) for cell, token in zip(required.values(), new_tokens(), strict=False)]
    said = convert_or_refuse(convert, as_csv([list(required), cells]), kind)
    assert [token for token in TOKEN.findall(" ".join(cells)) if token not in said] == []
    assert convert.report.unread == []


@pytest.mark.parametrize("kind", FORMATS)
@given(data=st.data())
@settings(max_examples=settings.default.max_examples // 5)
def test_the_order_of_the_columns_decides_nothing(convert, kind, data):
    rows = data.draw(tables(kind))
    order = data.draw(st.permutations(range(len(rows[0]))))
    reordered = [[row[column] for column in order] for row in rows]
    if convert_or_refuse(convert, as_csv(rows), kind):
        first, second = (convert(as_csv(table), kind=kind, force=True) for table in (rows, reordered))
        assert isomorphic(first, second)
