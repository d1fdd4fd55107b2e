import re
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

KERNEL = "erc:\nwho: A. Gannet\nwhat: Uniola paniculata (ESH0001)\nwhen: 19210814\nwhere: https://id.example.org/herbarium/esh0001\n"


@pytest.fixture
def ark(demo):
    return re.search(r"ark: (\S+)", demo.get("/herbarium/esh0001?info").text)[1]


@pytest.mark.parametrize("query", ["?info", "??", "?"])
def test_a_record_gives_its_kernel_and_the_site_s_promise(demo, query):
    response = demo.client.get(
        f"/herbarium/esh0001{query}", environ_overrides={"RAW_URI": f"/herbarium/esh0001{query}"}
    )
    assert KERNEL in response.text
    assert "never given to another record" in response.text
    assert response.headers["THUMP-Status"] == "0.6 200 OK"


def test_what_is_not_known_has_a_code(demo):
    assert (
        "who: (:unap) not applicable\nwhat: Sand dunes\nwhen: (:unkn) unknown" in demo.get("/subjects/ex0005?info").text
    )


def test_find_list_show_and_as_run_on_the_search(demo):
    text = demo.get("/?in(herbarium)find(Gannet)list(2-3)show(what)as(anvl/erc)").text
    assert "here: 2 | 2 | 3" in text
    assert (text.count("what: "), text.count("who: ")) == (2, 0)
    assert demo.get("/?find(dune)as(marc)").status_code == 400


def test_a_thump_answer_loads_as_a_source(demo, publisher):
    assert publisher.load("copy", demo.get("/herbarium?list(10)").text)["added"] == 10
    assert len(publisher.found(q="Gannet")) == 3


def test_an_ark_has_the_specification_s_check_character(ark):
    alphabet, name = "0123456789bcdfghjkmnpqrstvwxz", ark.removeprefix("ark:")
    assert (
        name[-1] == alphabet[sum(place * max(alphabet.find(each), 0) for place, each in enumerate(name[:-1], 1)) % 29]
    )


def test_an_ark_resolves_however_it_is_written(demo, ark):
    for spelling in (
        ark,
        ark.replace("ark:", "ark:/"),
        ark.replace("ark:", "ARK:"),
        f"{ark[:-3]}-{ark[-3:]}",
        ark + "/",
    ):
        assert demo.get("/" + spelling).location == "/herbarium/esh0001"
    assert demo.get(f"/{ark}.ttl").location == "/herbarium/esh0001.ttl"
    assert demo.get(f"/{ark}/-/history").location == "/herbarium/esh0001/-/history"
    assert KERNEL in demo.get(f"/{ark}?info").text
    assert demo.get(f"/{ark[:-2]}{'b' if ark[-2] != 'b' else 'c'}{ark[-1]}").status_code == 404
    assert demo.get("/.well-known/ark").text == "/\n"


@given(st.text(max_size=30) | st.from_regex(r"((in|find|list|show|as)\([\w|, -]{0,8}\)){1,3}", fullmatch=True))
def test_any_request_or_ark_is_answered(demo, text):
    for path in (f"/subjects/ex0005?{quote(text, safe='()')}", f"/ark:99999/r1{quote(text)}"):
        response = demo.get(path)
        assert response.status_code < 500
        assert not (response.location or "/x").startswith(("//", "/\\"))
