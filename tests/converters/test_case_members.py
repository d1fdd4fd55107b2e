"""Plant a token in every member of generated CASE packages, and find each in the output or its path in the report."""

import json
from itertools import count

from hypothesis import given, settings
from hypothesis import strategies as st

from converters.formats.standards import case, case_values

TITLED_LINKS = ("CFItemTypeURI", "subjectURI", "conceptKeywordsURI")
ENTRY_KEYS = sorted({*case_values.PUBLISHED_KEYS, *case_values.BOOKKEEPING_KEYS, *TITLED_LINKS, "extensions", "x"})
ASSOCIATION_KEYS = sorted({*case.ASSOCIATION_KEYS, "identifier", "uri", "lastChangeDateTime", "notes", "extensions"})
# In each of these, {} stands for a new token.
LINK = {"title": "{}", "identifier": "{}", "uri": "https://c.example.org/{}"}
SHAPES = st.sampled_from(["{}", "https://c.example.org/{}", ["{}", "{}"], LINK, [LINK], {"en": "{}"}, {"x": ["{}"]}])


def members(keys):
    return st.dictionaries(st.sampled_from(keys), SHAPES, max_size=6)


@st.composite
def packages(draw):
    document = draw(members(ENTRY_KEYS)) | {"identifier": "doc"}
    items = [draw(members(ENTRY_KEYS)) | {"identifier": name, "fullStatement": "{}"} for name in ("a", "b")]
    associations = [
        draw(members(ASSOCIATION_KEYS))
        | {
            "associationType": draw(st.sampled_from(["isChildOf", "isRelatedTo", "ext:{}"])),
            "originNodeURI": LINK | {"identifier": "b"},
            "destinationNodeURI": draw(st.sampled_from([LINK, LINK | {"identifier": "a"}, LINK | {"x": "{}"}])),
        }
        for _ in range(draw(st.integers(0, 2)))
    ]
    others = draw(members(["CFRubrics", "extensions", "x"]))
    definitions = draw(members(["CFConcepts", "CFItemTypes", "CFLicenses"]))
    parts = {"CFDocument": document, "CFItems": items, "CFAssociations": associations, "CFDefinitions": definitions}
    return parts | others


def plant(value, path, paths_by_token, numbers):
    """Return the value with a token of letters for each {}, and note the path of each."""
    if isinstance(value, dict):
        return {key: plant(inner, f"{path}.{key}".lstrip("."), paths_by_token, numbers) for key, inner in value.items()}
    if isinstance(value, list):
        return [plant(inner, f"{path}[]", paths_by_token, numbers) for inner in value]
    token = "zq" + f"{next(numbers):04}".translate(str.maketrans("0123456789", "abcdefghij"))
    if "{}" in value:
        paths_by_token[token] = path
    return value.format(token)


def is_within(path, reported_path):
    return f"{path}.".replace("[]", "").startswith(f"{reported_path}.".replace("[]", ""))


@given(package=packages())
@settings(max_examples=settings.default.max_examples // 2)
def test_every_member_of_a_package_is_published_or_reported(convert, package):
    paths_by_token = {}
    source = json.dumps(plant(package, "", paths_by_token, count())) + "\n"
    published = convert(source, force=True).serialize(format="nt").lower()
    reported_paths = [unread.place.position for unread in convert.report.unread]
    lost = {
        path
        for token, path in paths_by_token.items()
        if token not in published and not any(is_within(path, reported) for reported in reported_paths)
    }
    assert lost == set()
