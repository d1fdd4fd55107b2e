"""Groups the editions of a work by author and title, after Malmsten, "Making a Library Catalogue Part of the
Semantic Web" (2008).

Each edition links to one blank node for the work, so the links grow with the editions and not with their square.
The node is blank because a key changes when a heading is corrected, and so must never be cited.
"""

import re
import unicodedata

from converters.formats.marc.record import Field, Marc
from converters.rdf.namespaces import BF, DCTERMS, RDF, RDFS
from converters.rdf.terms import blank, literal
from converters.record import MappedRecord, Role

# Uniform titles that gather different works.
COLLECTIVE = {
    "works",
    "selections",
    "novels",
    "poems",
    "plays",
    "essays",
    "short stories",
    "correspondence",
    "laws etc",
}
# The indicator that counts a title's leading article.
_NONFILING = {"130": 0, "240": 1, "245": 1}


def add_works(draft: MappedRecord, marc: Marc, dataset_uri: str) -> None:
    for key in keys_of(marc):
        work = blank(dataset_uri, "work", key)
        draft.add(DCTERMS.isVersionOf, work)
        draft.triples += [(work, RDF.type, BF.Work), (work, RDFS.label, literal(key))]
        draft.known_as(work, role=Role.CITED)


def keys_of(marc: Marc) -> list[str]:
    titles = [_title(field) for field in [*marc.tagged("130", "240"), *marc.tagged("245")]]
    title = next((each for each in titles if each and each not in COLLECTIVE), "")
    authors = [*marc.tagged("100", "110", "111")]
    # An added entry counts only as a joint author: a shared translator or editor does not make one work.
    authors += [
        each
        for each in marc.tagged("700")
        if authors and re.search(r"\baut(hor)?\b", each.text("e4")) and not each.first("t")
    ]
    if not authors:
        return [title] if title and any(marc.tagged("130")) else []
    return [f"{_plain(author.text('ab'))} / {title}" for author in authors if title]


def _title(field: Field) -> str:
    article = field.indicators[_NONFILING[field.tag]]
    text = field.text("amnpr" if field.tag != "245" else "anp")
    skipped = int(article) if article.isdecimal() else 0
    # A count that would cut a word in two is a cataloguer's slip.
    title = _plain(text[skipped:] if not text[skipped - 1 : skipped].isalnum() else text)
    return re.sub(r"^(the|an?) ", "", title)


def _plain(text: str) -> str:
    letters = (each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"\w+[+#]*", re.sub(r"\[[^\]]*\]\W*$", "", "".join(letters)).replace("&", " and ")))
