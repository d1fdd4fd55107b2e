import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

KEYS = st.text("aAb./-_~ :é", min_size=1, max_size=5).filter(lambda key: key.strip() == key) | st.sampled_from(
    ["a.html", "a.en", "index", "a/index", "-", "..", "x" * 300, "a.ttl/b"]
)


@settings(max_examples=max(settings.default.max_examples // 200, 3))
@given(st.lists(KEYS, min_size=15, max_size=15, unique=True))
def test_any_id_survives_minting_routing_and_export(new_publisher, keys):
    with new_publisher() as site:
        rows = "".join(
            f"occ-{n},no{key},collector{n}\n" if n % 2 else f"occ-{n},{key},collector{n}\n"
            for n, key in enumerate(keys)
        )
        assert site.load("h", "occurrenceID,catalogNumber,recordedBy\n" + rows)["added"] == len(keys)
        site.run("export", site.home / "www")
        exported = {file.read_bytes() for file in (site.home / "www").rglob("*.ttl") if file.is_file()}
        for number in range(len(keys)):
            [found] = site.found(q=f"collector{number}")
            document = site.get(site.get(f"/h/{found}", "text/turtle").location).data
            assert f'"collector{number}"'.encode() in document
            assert document in exported


def test_an_export_into_the_site_s_own_folder_is_refused(publisher):
    assert "holds the site itself" in publisher.run("export", publisher.home, status=1).stderr


@pytest.mark.parametrize(
    ("base_url", "dataset", "evidence"),
    [
        ("http://localhost:8000/", "shore", "base URL"),
        ("https://id.example.org/trial/", "shore", "base URL"),
        ("https://id.example.org/", "test", "a dataset “shore”"),
    ],
)
def test_an_export_refuses_the_folder_of_another_site_s_export(
    publisher, new_publisher, tmp_path, base_url, dataset, evidence
):
    publisher.load("shore", "id,prefLabel\nc1,Coasts\n")
    publisher.run("export", tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    with new_publisher(base_url=base_url) as trial:
        trial.load(dataset, "id,prefLabel\nx1,Trial\n")
        assert evidence in trial.run("export", tmp_path, status=1).stderr
    assert {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()} == before


def test_an_export_refuses_a_trial_that_has_the_same_names(publisher, new_publisher, tmp_path):
    publisher.load("shore", "id,prefLabel\nc1,Coasts\n")
    publisher.run("export", tmp_path)
    with new_publisher() as trial:
        trial.load("shore", "id,prefLabel\nc1,Trial\n")
        assert "first release of /shore" in trial.run("export", tmp_path, status=1).stderr


def test_an_export_leaves_alone_a_file_that_someone_put_in_place_of_its_own(publisher, tmp_path):
    publisher.load("shore", "id,prefLabel\nc1,Coasts\n")
    (tmp_path / ".htaccess").write_text("Require all granted")
    publisher.run("export", tmp_path)
    (tmp_path / "index.html").write_text("Our own home page")
    warnings = publisher.run("export", tmp_path).stderr
    assert "index.html was not written by an export" in warnings
    assert "That host's rules are missing" in warnings
    assert (tmp_path / "index.html").read_text() == "Our own home page"
    assert (tmp_path / ".htaccess").read_text() == "Require all granted"
