"""Images, with each size an Audiovisual Core access point."""

import re

from converters.formats.specimens import identity
from converters.formats.specimens.parts import add_links_or_text, web_link
from converters.formats.specimens.values import Values, typed_literal
from converters.formats.specimens.vocabulary import IMAGE, IMAGE_DATES, SIZE_TERMS, SIZES
from converters.rdf.namespaces import AC, DC, DCMITYPE, DCTERMS, DSW, EXIF, FOAF, RDF
from converters.rdf.terms import iri, literal, value_of
from converters.rdf.xsd import integer
from converters.record import SELF, MappedRecord

VARIANTS = {
    "tn": ("v001", "Thumbnail"),
    "lq": ("v003", "Lower Quality"),
    "gq": ("v005", "Good Quality"),
    "bq": ("v006", "Best Quality"),
}
_FORMATS = {"jpg": "image/jpeg", "jpeg": "image/jpeg", "png": "image/png", "tif": "image/tiff", "tiff": "image/tiff"}
_TYPES = {"sound": "Sound", "movingimage": "MovingImage", "text": "Text"}


def gathered(row: Values, others: list[Values]) -> dict[str, Values]:
    """By key, the images in a row's own columns and in the rows that belong to it. One address is one image."""
    own = [{term: row[term] for term in SIZE_TERMS if term in row}]
    own += [
        {"bestQualityAccessURI": url}
        for url in re.split(r"\s*[|;]\s*|,?\s+(?=http)", row.get("associatedMedia", ""))
        if web_link(url)
    ]
    images: dict[str, Values] = {}
    seen: set[str] = set()
    for image in [
        *sorted(map(with_address, others), key=lambda each: (own_identifier(each), sorted(each.items()))),
        *own,
    ]:
        addresses = {identity.normal(image[term]) for term in image if term.endswith("AccessURI")}
        if (addresses and not addresses <= seen) or (not addresses and own_identifier(image)):
            images.setdefault(identity.part_key(own_identifier(image) or min(addresses)), image)
            seen |= addresses
    return images


def with_address(image: Values) -> Values:
    """GBIF's simple extension gives the image's address as its identifier."""
    has_address = any(term.endswith("AccessURI") for term in image)
    is_address = not has_address and image.get("identifier", "").startswith("http")
    return image | {"bestQualityAccessURI": image["identifier"]} if is_address else image


def own_identifier(image: Values) -> str:
    return image.get("providerManagedID") or image.get("recordID") or image.get("identifier", "")


def add_images(draft: MappedRecord, images: dict[str, Values]) -> None:
    draft.part_keys = tuple(images)
    for key in sorted(images):
        node = iri(f"{SELF}#img-{key}")
        draft.add(FOAF.depiction, node)
        describe(draft, node, images[key], f"-{key}")
        draft.add(DSW.derivedFrom, iri(SELF), node)


def describe(draft: MappedRecord, node: str, image: Values, suffix: str = "") -> None:
    kind = _TYPES.get(image.get("type", "").rpartition("/")[2].lower(), "StillImage")
    draft.add(RDF.type, DCMITYPE[kind], node)
    draft.add(DC.type, literal(kind), node)
    draft.add(DCTERMS.identifier, literal(own_identifier(image) or web_address(image) or ""), node)
    add_links_or_text(draft, node, {"metadataLanguage": "und"} | image, IMAGE)
    draft.triples += [
        (node, predicate, typed_literal(term, image[term])) for term, predicate in IMAGE_DATES.items() if term in image
    ]
    for fragment, size in SIZES.items():
        if not (address := web_link(image.get(size + "AccessURI", ""))):
            continue
        point, (code, words) = iri(f"{SELF}#{fragment}{suffix}"), VARIANTS[fragment]
        draft.add(AC.hasServiceAccessPoint, point, node)
        draft.add(RDF.type, AC.ServiceAccessPoint, point)
        draft.add(AC.variant, iri(f"http://rs.tdwg.org/acvariant/values/{code}"), point)
        draft.add(AC.variantLiteral, literal(words), point)
        draft.add(AC.accessURI, address, point)
        if media_type := _FORMATS.get(value_of(address).rpartition(".")[2].lower()) or image.get("format"):
            draft.add(DC["format"], literal(media_type), point)
        for side, predicate in (("Width", EXIF.PixelXDimension), ("Height", EXIF.PixelYDimension)):
            if (pixels := image.get(size + side, "")).isdecimal():
                draft.add(predicate, integer(int(pixels)), point)


def web_address(image: Values) -> str | None:
    """The size that best suits a web page."""
    links = (web_link(image.get(SIZES[size] + "AccessURI", "")) for size in ("gq", "lq", "bq", "tn"))
    return next((value_of(link) for link in links if link), None)
