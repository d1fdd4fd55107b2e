"""Group the editions of a work by author and title.

The method follows Malmsten, "Making a Library Catalogue Part of the Semantic Web" (2008). Each edition links to one
blank node for the work, so the number of links grows with the editions and not with their square. The node is blank
because its key changes when a heading is corrected, and so it must never be cited.
"""

import re
import unicodedata

from converters.formats.marc.record import Field, MarcRecord
from converters.rdf.namespaces import BF, DCTERMS, RDF, RDFS
from converters.rdf.terms import blank, literal
from converters.record import MappedRecord, Role

# These uniform titles gather different works, so they identify none.
COLLECTIVE_TITLES = {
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
# This says which indicator of each title field counts the characters of a leading article.
_NONFILING_INDICATOR = {"130": 0, "240": 1, "245": 1}
_LEADING_ARTICLE = re.compile(r"^(the|an?) ")
_AUTHOR_RELATOR = re.compile(r"\baut(hor)?\b")
# This matches a cataloguer's addition at the end, such as "[videorecording]".
_FINAL_BRACKETS = re.compile(r"\[[^\]]*\]\W*$")
# A word keeps a final + or #, so that C, C++ and C# stay different.
_WORD = re.compile(r"\w+[+#]*")


def add_works(record: MappedRecord, marc: MarcRecord, dataset_uri: str) -> None:
    """Link a bibliographic record to a work for each of its keys."""
    for key in _work_keys(marc):
        work = blank(dataset_uri, "work", key)
        record.add(DCTERMS.isVersionOf, work)
        record.add(RDF.type, BF.Work, work)
        record.add(RDFS.label, literal(key), work)
        record.add_names(work, role=Role.CITED)


def _work_keys(marc: MarcRecord) -> list[str]:
    """Return an "author / title" key for each author. With no author, only a record with a 130 gets a key."""
    title = _work_title(marc)
    if not title:
        return []
    authors = list(marc.fields_tagged("100", "110", "111"))
    if not authors:
        return [title] if any(marc.fields_tagged("130")) else []
    # An added entry counts only as a joint author: a shared translator or editor does not make one work.
    for added_entry in marc.fields_tagged("700"):
        if _AUTHOR_RELATOR.search(added_entry.text("e4")) and not added_entry.first("t"):
            authors.append(added_entry)
    return [f"{_normalise(author.as_written().text('ab'))} / {title}" for author in authors]


def _work_title(marc: MarcRecord) -> str:
    """Return the normalised uniform title, or else the title proper, passing over collective titles."""
    for field in marc.fields_tagged("130", "240", "245"):
        title = _filing_title(field.as_written())
        if title and title not in COLLECTIVE_TITLES:
            return title
    return ""


def _filing_title(field: Field) -> str:
    """Return a field's title, normalised and without its leading article."""
    text = field.text("anp" if field.tag == "245" else "amnpr")
    indicator = field.indicators[_NONFILING_INDICATOR[field.tag]]
    nonfiling_count = int(indicator) if indicator.isdecimal() else 0
    # A count that would cut a word in two is a cataloguer's slip.
    cuts_a_word = text[nonfiling_count - 1 : nonfiling_count].isalnum()
    if not cuts_a_word:
        text = text[nonfiling_count:]
    return _LEADING_ARTICLE.sub("", _normalise(text))


def _normalise(text: str) -> str:
    """Return the words of a name or title, without case, accents or punctuation."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(character for character in decomposed if not unicodedata.combining(character))
    words = _WORD.findall(_FINAL_BRACKETS.sub("", unaccented).replace("&", " and "))
    return " ".join(words)
