"""Describe images in Audiovisual Core, with an access point for each size."""

import re
from collections.abc import Callable

from converters.formats.specimens import identity
from converters.formats.specimens.parts import add_links_or_text, web_link
from converters.formats.specimens.values import typed_literal
from converters.formats.specimens.vocabulary import IMAGE, IMAGE_DATES, SIZE_TERMS, SIZES
from converters.formats.specimens.working_row import Values
from converters.rdf.namespaces import AC, DC, DCMITYPE, DCTERMS, DSW, EXIF, FOAF, RDF
from converters.rdf.terms import iri, literal, value_of
from converters.rdf.xsd import integer_literal
from converters.record import SELF, MappedRecord
from converters.tables.cells import split_links

# Each size has a code and a label in Audiovisual Core's vocabulary of variants.
_VARIANTS = {
    "tn": ("v001", "Thumbnail"),
    "lq": ("v003", "Lower Quality"),
    "gq": ("v005", "Good Quality"),
    "bq": ("v006", "Best Quality"),
}
_SIZES_BEST_FOR_WEB = ("gq", "lq", "bq", "tn")
_MEDIA_TYPES = {
    "jpg": "image/jpeg",
    "jpeg": "image/jpeg",
    "png": "image/png",
    "tif": "image/tiff",
    "tiff": "image/tiff",
}
_IDENTIFIER_TERMS = ("providerManagedID", "recordID", "identifier")
_DCMI_TYPES = {"sound": "Sound", "movingimage": "MovingImage", "text": "Text"}
# Format 1's reader did not part URLs at a bare comma.
_FORMER_URL_SEPARATOR = re.compile(r"\s*[|;]\s*|,?\s+(?=http)")
# A cell for one address is parted only where another address plainly starts, since a URL may hold a semicolon.
_BEFORE_ANOTHER_URL = re.compile(r"[\s,;|]+(?=https?://)")
# Under this name, an image's values hold the address whose key it was published with.
_FORMER_ADDRESS = "formerAddress"


def collect(row: Values, related_rows: list[Values]) -> dict[str, Values]:
    """Return the images in a row's related rows and in its own columns, by part key.

    An image is left out if it only repeats addresses that earlier images have.
    """
    if not related_rows and "associatedMedia" not in row and row.keys().isdisjoint(SIZE_TERMS):
        return {}
    candidates = [image for related in related_rows for image in _one_for_each_address(with_address(related))]
    candidates.sort(key=lambda image: (source_identifier(image), sorted(image.items())))
    candidates += _images_in_columns(row)
    images: dict[str, Values] = {}
    seen_addresses: set[str] = set()
    for image in candidates:
        addresses = {identity.normalise(image[term]) for term in image if term.endswith("AccessURI")}
        identifier = source_identifier(image)
        has_new_address = not addresses <= seen_addresses
        if has_new_address or (identifier and not addresses):
            images.setdefault(identity.part_key(identifier or image.get(_FORMER_ADDRESS) or min(addresses)), image)
            seen_addresses |= addresses
    return images


def with_published_key(row: Values, is_published: Callable[[str], bool]) -> Values:
    """Return a row whose first URL keeps the fragment #img, if that was published for URLs joined by commas."""
    for address in _FORMER_URL_SEPARATOR.split(row.get("associatedMedia", "")):
        if len(split_links(address)) > 1 and is_published(identity.part_key(identity.normalise(address))):
            return row | {_FORMER_ADDRESS: address}
    return row


def count_unlinked_media(row: Values) -> int:
    """Count the members of a row's associatedMedia that are lost, being no URLs and having URLs beside them."""
    members = split_links(row.get("associatedMedia", ""))
    count = sum(1 for member in members if not web_link(member))
    return count if count < len(members) else 0


def _images_in_columns(row: Values) -> list[Values]:
    """Return the images in the row's size columns, and one for each URL in its associatedMedia."""
    images = _one_for_each_address({term: row[term] for term in SIZE_TERMS if term in row})
    former_address = row.get(_FORMER_ADDRESS, "")
    for url in filter(web_link, split_links(row.get("associatedMedia", ""))):
        images.append({"bestQualityAccessURI": url})
        if former_address and url == split_links(former_address)[0]:
            images[-1][_FORMER_ADDRESS] = identity.normalise(former_address)
    return images


def _one_for_each_address(image: Values) -> list[Values]:
    """Return the image, or several if its cells list several addresses. The first keeps the image's key."""
    lists = {term: _BEFORE_ANOTHER_URL.split(text) for term, text in image.items() if term.endswith("AccessURI")}
    count = max(map(len, lists.values()), default=0)
    if count <= 1:
        return [image]
    shared = {term: text for term, text in image.items() if term not in (*SIZE_TERMS, *_IDENTIFIER_TERMS)}
    first = image | {_FORMER_ADDRESS: min(identity.normalise(image[term]) for term in lists)}
    images = [first, *(dict(shared) for _ in range(count - 1))]
    for term, addresses in lists.items():
        for listed_image, address in zip(images, addresses, strict=False):
            listed_image[term] = address
    return images


def with_address(image: Values) -> Values:
    """Return the image with its identifier as its address, if that is a URL and it has no other address.

    GBIF's simple multimedia extension gives the address in this way.
    """
    has_address = any(term.endswith("AccessURI") for term in image)
    if not has_address and image.get("identifier", "").startswith("http"):
        return image | {"bestQualityAccessURI": image["identifier"]}
    return image


def source_identifier(image: Values) -> str:
    """Return the identifier that the source gives the image, or "" if there is none."""
    return next((image[term] for term in _IDENTIFIER_TERMS if image.get(term)), "")


def web_address(image: Values) -> str | None:
    """Return the URL of the size that best suits a web page, or None if the image has no URL."""
    for size in _SIZES_BEST_FOR_WEB:
        if link := web_link(image.get(SIZES[size] + "AccessURI", "")):
            return value_of(link)
    return None


def add_images(record: MappedRecord, images: dict[str, Values]) -> None:
    """Add each image as a part of the record that depicts its main thing."""
    record.part_keys = tuple(images)
    for key in sorted(images):
        node = iri(f"{SELF}#img-{key}")
        record.add(FOAF.depiction, node)
        describe(record, node, images[key], f"-{key}")
        record.add(DSW.derivedFrom, iri(SELF), node)


def describe(record: MappedRecord, node: str, image: Values, fragment_suffix: str = "") -> None:
    """Add the triples about one image and its access points, whose URI fragments end with `fragment_suffix`."""
    type_name = image.get("type", "").rpartition("/")[2]
    dcmi_type = _DCMI_TYPES.get(type_name.lower(), "StillImage")
    record.add(RDF.type, DCMITYPE[dcmi_type], node)
    record.add(DC.type, literal(dcmi_type), node)
    record.add(DCTERMS.identifier, literal(source_identifier(image) or web_address(image) or ""), node)
    add_links_or_text(record, node, {"metadataLanguage": "und"} | image, IMAGE)
    for term, predicate in IMAGE_DATES.items():
        if term in image:
            record.add(predicate, typed_literal(term, image[term]), node)
    for size in SIZES:
        _add_access_point(record, node, image, size, fragment_suffix)


def _add_access_point(record: MappedRecord, node: str, image: Values, size: str, fragment_suffix: str) -> None:
    """Add the access point for one size of an image, if that size has a URL."""
    term_prefix = SIZES[size]
    address = web_link(image.get(term_prefix + "AccessURI", ""))
    if not address:
        return
    access_point = iri(f"{SELF}#{size}{fragment_suffix}")
    variant_code, variant_label = _VARIANTS[size]
    record.add(AC.hasServiceAccessPoint, access_point, node)
    record.add(RDF.type, AC.ServiceAccessPoint, access_point)
    record.add(AC.variant, iri(f"http://rs.tdwg.org/acvariant/values/{variant_code}"), access_point)
    record.add(AC.variantLiteral, literal(variant_label), access_point)
    record.add(AC.accessURI, address, access_point)
    extension = value_of(address).rpartition(".")[2].lower()
    if media_type := _MEDIA_TYPES.get(extension) or image.get("format"):
        record.add(DC["format"], literal(media_type), access_point)
    for side, predicate in (("Width", EXIF.PixelXDimension), ("Height", EXIF.PixelYDimension)):
        pixels = image.get(term_prefix + side, "")
        if pixels.isdecimal():
            record.add(predicate, integer_literal(int(pixels)), access_point)
