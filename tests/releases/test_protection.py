"""Protected localities and purges. The secret is sought in every answer and every stored file."""

import gzip
import io

import pytest
from PIL import Image

from lodserver.registry import records
from tests.support.publisher import AC, DWC, messages, texts
from tests.support.samples import concepts

HEADINGS = "Barcode,Taxon,county,locality,habitat,Lat,Long,localitySecurity,Rare,informationWithheld\n"
PUBLIC = "A2,Acer rubrum,Dare,Main Street,Lawn,35.5,-75.5,0,,\n"
SECRETS = (b"zyxwv", b"Zyxwv", b"35.123456")


def sheet(name="Dionaea muscipula", security="", rare="", withheld=""):
    return f"{HEADINGS}A1,{name},Dare,Zyxwv Bog,Zyxwv peat,35.123456,-75.654321,{security},{rare},{withheld}\n{PUBLIC}"


def photograph(size=(1500, 1000)):
    buffer, exif = io.BytesIO(), Image.Exif()
    exif.get_ifd(0x8825).update({1: "N", 2: (35.0, 7.0, 24.0), 28: "Zyxwv"})
    Image.new("RGB", size, "green").save(buffer, "JPEG", exif=exif)
    return buffer.getvalue()


def leaks(site):
    """The registry compresses its records, so they are read as a backup unpacks them too."""
    paths = [
        f"/h/a1{view}.{each}"
        for view in ("", "/-/history", "/-/versions/1", "/-/versions/2")
        for each in ("html", "nt")
    ]
    paths += [
        "/h/-/dump.nt",
        "/h/-/feed.atom",
        "/h/-/releases",
        "/search.csv",
        "/search.geojson",
        "/h/a1??",
        "/oai?verb=ListRecords&metadataPrefix=rdf",
        "/sparql?query=CONSTRUCT WHERE{?s ?p ?o}",
    ]
    places = {path: site.get(path).data for path in paths} | {"files": site.stored_bytes()}
    with site.database() as connection:
        bodies = connection.execute("SELECT body FROM versions WHERE body IS NOT NULL").fetchall()
    places["versions"] = b"".join(records.unpack(body).encode() for (body,) in bodies)
    return {name for name, data in places.items() if any(each in data for each in SECRETS)} | (
        {"search"} if site.found(q="zyxwv") else set()
    )


def test_an_unprotected_locality_shows_in_all_the_places_that_are_searched(publisher):
    publisher.load("h", sheet())
    assert {"/h/a1.html", "/h/-/dump.nt", "/search.csv", "files", "versions", "search"} <= leaks(publisher)


@pytest.mark.parametrize("how", ["Symbiota's flag", "a column", "a listed species", "its variety", "an earlier name"])
def test_a_protected_locality_is_never_stored(publisher, how):
    listed, earlier = (
        publisher.file("Dionaea muscipula J.Ellis\n"),
        publisher.file("catalogNumber,scientificName,identifiedBy\nA1,Dionaea muscipula,Tern\n", "determinations.csv"),
    )
    arguments = {
        "Symbiota's flag": [sheet(security="1")],
        "a column": [sheet(rare="yes"), "--protect-column", "Rare"],
        "a listed species": [sheet(), "--protect", listed],
        "its variety": [sheet("Dionaea muscipula var. alba"), "--protect", listed],
        "an earlier name": [sheet("Drosera sp."), earlier, "--protect", listed],
    }
    publisher.load("h", *arguments[how], "--images", publisher.file(photograph(), "photos/A1.jpg").parent)
    graph = publisher.graph("/h/a1.ttl")
    assert not leaks(publisher)
    assert not list(publisher.folder.rglob("*.jpg"))
    assert texts(graph, None, DWC.informationWithheld)
    assert texts(graph, None, DWC.dataGeneralizations)
    assert (texts(graph, None, DWC.county), publisher.found(q="Main Street")) == ({"Dare"}, ["a2"])


def test_coordinates_can_be_generalised(publisher):
    publisher.load("h", sheet(security="1"), "--generalise", "0.1")
    assert texts(publisher.graph("/h/a1.ttl"), None, DWC.decimalLatitude) == {"35.1"}


def test_protecting_a_public_record_purges_its_history_and_names_the_copies(publisher, tmp_path):
    publisher.load("h", sheet(), "--images", publisher.file(photograph(), "photos/A1.jpg").parent)
    publisher.run("backup", tmp_path / "old.zip")
    publisher.run("export", tmp_path / "www")
    said = messages(publisher.load("h", sheet(security="1")))
    assert (str(tmp_path / "old.zip") in said, str(tmp_path / "www") in said) == (True, True)
    assert not leaks(publisher)
    assert not list(publisher.folder.rglob("*.jpg"))
    assert [publisher.get(f"/h/a1/-/versions/{n}").status_code for n in (1, 2)] == [410, 200]
    publisher.run("export", tmp_path / "www")
    exported = (
        gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
        for file in (tmp_path / "www").rglob("*")
        if file.is_file()
    )
    assert not any(b"Zyxwv" in data for data in exported)


def test_a_row_that_newly_withholds_information_prompts_a_purge(publisher):
    publisher.load("h", sheet())
    assert "lodserver purge h a1" in messages(
        publisher.load("h", f"{HEADINGS}A1,Dionaea muscipula,Dare,,,,,,,locality\n{PUBLIC}")
    )
    assert "/h/a1/-/versions/1.nt" in leaks(publisher)
    publisher.run("purge", "h", "a1")
    assert not leaks(publisher)
    assert publisher.report("verify")["ok"]


def test_a_purged_record_that_was_withdrawn_keeps_its_id_but_not_its_name(publisher):
    publisher.load("v", concepts("a", "b").replace('"b"', '"Zyxwv"'))
    publisher.load("v", concepts("a"))
    publisher.run("purge", "v", "b")
    assert (publisher.get("/v/b").status_code, publisher.get("/v/b/-/versions/1").status_code) == (410, 410)
    assert b"yxwv" not in publisher.stored_bytes() + publisher.get("/v/b").data + publisher.get("/-/feed.atom").data


def test_local_images_are_served_in_the_guide_s_sizes_with_no_gps_tags(publisher):
    folder = publisher.file(photograph(), "photos/A2.jpg").parent
    publisher.file(photograph(), "photos/nobody.jpg")
    assert "nobody.jpg" in str(publisher.load("h", HEADINGS + PUBLIC, "--images", folder)["problems"])
    graph, widths = publisher.graph("/h/a2.ttl"), {}
    for size in ("tn", "lq", "gq", "bq"):
        data = publisher.get(
            "/" + graph.value(publisher.uri(f"h/a2#{size}"), AC.accessURI).removeprefix(publisher.base)
        ).data
        widths[size] = Image.open(io.BytesIO(data)).width
        assert not Image.open(io.BytesIO(data)).getexif()
    assert widths == {"tn": 100, "lq": 480, "gq": 1024, "bq": 1500}
    publisher.file(photograph((900, 600)), "photos/A2_label.jpg")
    publisher.load("h", HEADINGS + PUBLIC)
    assert texts(publisher.graph("/h/a2.ttl"), publisher.uri("h/a2#bq"), AC.accessURI) == texts(
        graph, publisher.uri("h/a2#bq"), AC.accessURI
    )


@pytest.mark.parametrize(
    ("listed", "name"),
    [
        ("Dionaea muscipula threatened", "Dionaea muscipula"),
        ("Venus flytrap (Dionaea muscipula)", "Dionaea muscipula"),
        ("Dionaea muscipula", "D. muscipula"),
        ("Panax quinquefolius L.", "Panax quinquefolium"),
    ],
)
def test_a_list_protects_a_name_as_people_write_it(publisher, listed, name):
    report = publisher.load("h", sheet(name), "--protect", publisher.file(f"{listed}\nLilium grayi\n"))
    assert not leaks(publisher)
    assert "withheld: 1. No row has 1 of the listed names, such as “Lilium grayi”" in messages(report)


def test_a_load_that_could_not_protect_stops(publisher):
    listed = publisher.file("Dionaea muscipula\n")
    unnamed = publisher.load("h", sheet().replace("Taxon", "What"), "--protect", listed, status=1)
    assert "no column is read as a name" in messages(unnamed)
    in_the_id = publisher.load("h", sheet(), "--protect", listed, "--id-columns", "locality", status=1)
    assert "would put locality in protected records' URIs" in messages(in_the_id)


def test_the_duplicate_of_a_flagged_specimen_is_protected(publisher):
    rows = "".join(f"{number},Dionaea,Tern,12,1958,Zyxwv Bog,{flag}\n" for number, flag in (("A1", ""), ("A2", 1)))
    publisher.load("h", "Barcode,Taxon,Collector,Coll. No.,Date,Locality,localitySecurity\n" + rows)
    assert not leaks(publisher)


def test_a_list_reaches_the_records_that_a_load_does_not_bring(publisher):
    publisher.load("h", sheet())
    listed = publisher.file("Dionaea muscipula\n")
    assert "its place is still public" in messages(
        publisher.load("h", HEADINGS + PUBLIC, "--merge", "--protect", listed)
    )
    assert "Erased 1 past version of 1 record" in messages(publisher.load("h", HEADINGS + PUBLIC))
    assert not leaks(publisher)
    assert "Erased" not in messages(publisher.load("h", HEADINGS + PUBLIC))


def test_sixteen_bits_of_grey_keep_their_shade(publisher):
    buffer = io.BytesIO()
    Image.new("I;16", (8, 8), 0x4000).save(buffer, "TIFF")
    publisher.load("h", sheet(), "--images", publisher.file(buffer.getvalue(), "photos/A1.tif").parent)
    address = min(texts(publisher.graph("/h/a1.ttl"), None, AC.accessURI)).removeprefix(publisher.base[:-1])
    assert Image.open(io.BytesIO(publisher.get(address).data)).getpixel((4, 4)) == pytest.approx((64,) * 3, abs=2)


def test_images_that_are_missing_or_cannot_be_read_are_reported(publisher):
    folder = publisher.file(b"not read", "photos/A2.heic").parent
    said = messages(publisher.load("h", "Barcode,Collector,Photo\nA1,Tern,lost.jpg\nA2,Tern,\n", "--images", folder))
    assert "has no “lost.jpg”" in said
    assert "it cannot be read as an image" in said
