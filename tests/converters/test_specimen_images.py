"""Cells that name several images, and file names that several images have."""

import io

import pytest
from PIL import Image

from tests.support.publisher import AC, messages, texts

FIRST, SECOND = "https://img.example.org/1a.jpg", "https://img.example.org/1b.jpg"


def picture(width):
    buffer = io.BytesIO()
    Image.new("RGB", (width, 8)).save(buffer, "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize("separator", [",", ", ", "; ", " | ", " ", "\n"])
@pytest.mark.parametrize("heading", ["associatedMedia", "accessURI"])
def test_each_url_in_a_cell_is_an_image(convert, heading, separator):
    graph = convert(f'catalogNumber,recordedBy,{heading}\n1,Gannet,"{FIRST}{separator}{SECOND}"\n')
    assert texts(graph, None, AC.accessURI) == {FIRST, SECOND}


@pytest.mark.parametrize(
    "url", ["https://i.example/4/full/1200,/0/default.jpg", "https://i.example/?u=https://j.example/1"]
)
def test_a_url_with_a_comma_or_another_url_in_it_stays_whole(convert, url):
    graph = convert(f'catalogNumber,recordedBy,associatedMedia\n1,Gannet,"{url}"\n')
    assert texts(graph, None, AC.accessURI) == {url}


def test_text_beside_a_url_is_counted_as_unread(convert):
    convert(f"catalogNumber,recordedBy,associatedMedia\n1,Gannet,{FIRST} | slide 4\n")
    assert [unread.values for unread in convert.report.unread if "associatedMedia" in unread.because] == [1]


def test_a_file_name_that_several_folders_have_is_never_guessed(publisher):
    for width, name in enumerate(("2019/x.jpg", "2020/x.jpg", "A3/x.jpg"), 10):
        folder = publisher.file(picture(width), f"photos/{name}").parent.parent
    rows = "Barcode,Collector,Photo\nA1,Tern,x.jpg\nA2,Tern,2020\\x.jpg\nA3,Tern,x.jpg\n"
    assert "could be any of 2019/x.jpg, 2020/x.jpg, A3/x.jpg" in messages(publisher.load("h", rows, "--images", folder))
    widths = {}
    for name in ("a1", "a2", "a3"):
        parts = publisher.graph(f"/h/{name}.ttl").predicate_objects(publisher.uri(f"h/{name}#bq"))
        widths[name] = [int(value) for predicate, value in parts if predicate.endswith("PixelXDimension")]
    assert widths == {"a1": [], "a2": [11], "a3": [12]}
