"""Judge from their content whether two records describe the same thing."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from enum import Enum, auto
from functools import cached_property

from converters.minting.spellings import letters_and_digits
from converters.rdf.namespaces import ASN, BIBO, DC, DCTERMS, DWC, GEMQ, LABEL_PROPERTIES, OWL, RDF, SCHEMA, SKOS
from converters.rdf.terms import Triple, iri, is_blank, is_literal, language_of, value_of
from lodserver.registry import records
from lodserver.registry.database import Connection
from lodserver.registry.records import RecordSummary

# A specimen is recognised by these, since its label holds its number and changes with each determination.
_COLLECTING_PROPERTIES = (DWC.scientificName, DWC.recordedBy, DWC.eventDate, DWC.recordNumber, DWC.locality)
# A mapping is recognised by these, since its label repeats the URIs as its file spells them.
_MAPPING_PROPERTIES = (OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget)
_OTHER_LABEL_PROPERTIES = (SKOS.altLabel, SKOS.hiddenLabel, DCTERMS.alternative)
_PROSE_PROPERTIES = (SKOS.definition, SKOS.scopeNote, DCTERMS.description, DC.description, DCTERMS.abstract)
# Few records share a value of these, so one that stays shows that the record is the same.
_DISTINCTIVE_PROPERTIES = (
    *_PROSE_PROPERTIES,
    *(SKOS.exactMatch, OWL.sameAs, SCHEMA.url),
    *(DCTERMS.identifier, BIBO.isbn, BIBO.lccn, BIBO.oclcnum),
)
# If the label changes and one of these is replaced as well, the record is about something else.
_DEFINING_PROPERTIES = (SKOS.definition, SKOS.scopeNote, DCTERMS.source, DC.creator, SCHEMA.url)
# These say where a record stands in its file or when it was edited, or they change with the ids of other records.
_INCIDENTAL_PROPERTIES = {
    *(RDF.type, DCTERMS.created, DCTERMS.modified, SCHEMA.position, ASN.listID),
    *(SKOS.changeNote, SKOS.narrower, SKOS.related, GEMQ.hasChild),
}

# It takes this many collecting details to tell that two specimens are the same, or that they are not.
_MIN_COLLECTING_DETAILS = 3
# Two spellings are of the same words if this share of their letters match.
_MIN_SPELLING_RATIO = 0.65
_MAX_COMPARED_LENGTH = 200
# A shorter id, or one that is a word, may be part of a value by chance.
_MIN_EMBEDDED_ID_LENGTH = 4
# Words that are shorter than this, such as "of" and "the", say little.
_MIN_WORD_LENGTH = 4
# A term may give way to a synonym. A label of this many words is a statement or a title, and defines its thing.
_MIN_SENTENCE_WORDS = 8

_WORD = re.compile(r"[^\W_]+")
_HTML_TAG = re.compile(r"</?[a-z][^<>]*>")
_NUMBER = re.compile(r"\d+")


class Likeness(Enum):
    """Say how well a record can be recognised in its new version."""

    RECOGNISABLE = auto()
    # Its label is another, but something is left, such as its parent or a word.
    DOUBTFUL = auto()
    # Its label is another, and it says nothing else that could settle the matter.
    UNRECOGNISABLE = auto()
    # Its label is another, and so is its definition, source or author. Or its statement or collecting details are.
    ANOTHER_THING = auto()


class Traits:
    """Hold what a record says of its thing, apart from its id. Each part is worked out when it is first needed."""

    def __init__(self, triples: list[Triple], uri: str, local_id: str) -> None:
        self._topic = iri(uri)
        self._local_id = local_id
        parts = f"<{uri.partition('#')[0]}#"
        self._values: dict[str, list[str]] = {}
        for subject, predicate, value in triples:
            if subject == self._topic or (predicate == DWC.locality and subject.startswith(parts)):
                self._values.setdefault(predicate, []).append(value)
            elif predicate == DCTERMS.identifier and subject.startswith(parts):
                self._values.setdefault(DWC.occurrenceID, []).append(value)

    @classmethod
    def stored(cls, connection: Connection, summary: RecordSummary) -> "Traits":
        """Return the traits of a record's latest version, even if the record has been withdrawn since."""
        return cls(records.last_triples(connection, summary.id), summary.uri, summary.local_id)

    @cached_property
    def collecting_details(self) -> dict[str, str]:
        """Return a specimen's name, collector, date, number and locality, as far as it has them."""
        return {
            predicate: plain_words(min(map(value_of, self._values[predicate])))
            for predicate in _COLLECTING_PROPERTIES
            if predicate in self._values
        }

    @property
    def catalogue_number(self) -> str:
        """Return a specimen's catalogue number, or "" if it has none."""
        return min(map(value_of, self._values.get(DWC.catalogNumber, ())), default="")

    @property
    def mapping(self) -> str:
        """Return the statement that a mapping makes, or "" for any other record."""
        if not all(predicate in self._values for predicate in _MAPPING_PROPERTIES):
            return ""
        return " ".join(min(self._values[predicate]) for predicate in _MAPPING_PROPERTIES)

    @cached_property
    def labels(self) -> dict[str, str]:
        """Return the preferred label in each language."""
        labels: dict[str, str] = {}
        for predicate in LABEL_PROPERTIES:
            for value in sorted(filter(is_literal, self._values.get(predicate, ()))):
                labels.setdefault(language_of(value), plain_words(value_of(value)))
            if labels:
                break
        return labels

    @cached_property
    def headline(self) -> str:
        """Return the text that two records of one thing would share: the main label, or the collecting details."""
        if self.collecting_details:
            return "|".join(self.collecting_details.values())
        if self.mapping:
            return self.mapping
        return self.labels[records.best_language(self.labels, "en")] if self.labels else ""

    @property
    def is_vague(self) -> bool:
        """Tell whether many records could well have this headline, as specimens that have only a name do."""
        return 0 < len(self.collecting_details) < _MIN_COLLECTING_DETAILS

    def is_anchored_to(self, old: "Traits") -> bool:
        """Tell whether something besides the headline shows that this is still the thing that `old` describes."""
        if self.collecting_details or old.collecting_details:
            return _without_name(self.collecting_details) == _without_name(old.collecting_details)
        # A label may have come from another column, so that it is now the description or the code.
        if self._all_labels() & old._all_names() or old._all_labels() & self._all_names():
            return True
        return any(self._details(predicate) & old._details(predicate) for predicate in _DISTINCTIVE_PROPERTIES)

    def likeness_to(self, old: "Traits") -> Likeness:
        """Return how well the thing that `old` describes can be recognised in this record."""
        if not self.headline or not old.headline or self.headline == old.headline:
            return Likeness.RECOGNISABLE
        if self.collecting_details or old.collecting_details:
            return self._likeness_of_specimen(old)
        pairs = [(label, old.labels[language]) for language, label in self.labels.items() if language in old.labels]
        if self.is_anchored_to(old) or any(_are_alike(*pair) for pair in pairs or [(self.headline, old.headline)]):
            return Likeness.RECOGNISABLE
        if any(self._agrees_on(predicate, old) for predicate in _PROSE_PROPERTIES):
            return Likeness.RECOGNISABLE
        agreements = {self._agrees_on(predicate, old) for predicate in _DEFINING_PROPERTIES}
        are_sentences = min(len(self.headline.split()), len(old.headline.split())) >= _MIN_SENTENCE_WORDS
        if False in agreements or are_sentences:
            return Likeness.ANOTHER_THING
        shares_word = _long_words(self.headline) & _long_words(old.headline)
        if shares_word or True in agreements or self._agrees_on(SKOS.broader, old):
            return Likeness.DOUBTFUL
        return Likeness.UNRECOGNISABLE

    def is_edit_of(self, old: "Traits") -> bool:
        """Tell whether this is what `old` describes, with at most a small correction or a new determination."""
        if self.headline == old.headline:
            return True
        if self.collecting_details or old.collecting_details:
            changed = {name for name, _ in self.collecting_details.items() ^ old.collecting_details.items()}
            return len(changed) == 1 and not self.is_vague and not old.is_vague
        if self.is_anchored_to(old):
            return True
        # “Grade 1” is not a correction of “Grade 2”.
        has_same_numbers = _NUMBER.findall(self.headline) == _NUMBER.findall(old.headline)
        return has_same_numbers and _are_alike(self.headline, old.headline)

    def is_sketch_of(self, old: "Traits") -> bool:
        """Tell whether this could be the specimen that `old` describes, with fewer details and at most one changed."""
        details, old_details = self.collecting_details, old.collecting_details
        if not old_details or not details.keys() < old_details.keys():
            return False
        return sum(text != old_details[predicate] for predicate, text in details.items()) <= 1

    def contradicts(self, other: "Traits") -> bool:
        """Tell whether two records with one headline differ wholly in something, such as their parent or edition."""
        shared_properties = (self._values.keys() & other._values.keys()) - _INCIDENTAL_PROPERTIES
        return any(self._agrees_on(name, other) is False for name in shared_properties.difference(LABEL_PROPERTIES))

    def _likeness_of_specimen(self, old: "Traits") -> Likeness:
        compared = self.collecting_details.keys() & old.collecting_details.keys()
        differing = [
            predicate
            for predicate in compared
            if not _is_same_detail(predicate, self.collecting_details[predicate], old.collecting_details[predicate])
        ]
        if len(differing) >= _MIN_COLLECTING_DETAILS:
            return Likeness.ANOTHER_THING
        if DWC.scientificName in differing and DWC.recordNumber in differing:
            return Likeness.UNRECOGNISABLE
        if not differing or len(differing) < len(compared):
            return Likeness.RECOGNISABLE
        return Likeness.DOUBTFUL if len(differing) == 1 else Likeness.UNRECOGNISABLE

    def _agrees_on(self, predicate: str, other: "Traits") -> bool | None:
        """Tell whether two records share a value of a property. Return None unless both have the property."""
        values, other_values = self._details(predicate), other._details(predicate)
        if not values or not other_values:
            return None
        if predicate in (*_PROSE_PROPERTIES, DC.creator) and _are_alike(min(values), min(other_values)):
            return True
        return not values.isdisjoint(other_values)

    def _all_labels(self) -> set[str]:
        return set(self.labels.values()).union(*map(self._details, _OTHER_LABEL_PROPERTIES))

    def _all_names(self) -> set[str]:
        values = (value for name in (*_PROSE_PROPERTIES, SKOS.notation) for value in self._values.get(name, ()))
        return self._all_labels() | {plain_words(value_of(value)) for value in values}

    def _details(self, predicate: str) -> set[str]:
        """Return the values of a property in plain words, without those that only repeat the record's id."""
        own_id = letters_and_digits(self._local_id)
        may_be_embedded = len(own_id) >= _MIN_EMBEDDED_ID_LENGTH and not own_id.isalpha()
        details = set()
        for value in self._values.get(predicate, ()):
            text = value_of(value)
            bare_text = letters_and_digits(text if is_literal(value) else re.split("[/#]", text.rstrip("/"))[-1])
            holds_id = bare_text == own_id or (may_be_embedded and own_id in bare_text)
            if not holds_id and not is_blank(value) and not value.startswith(self._topic[:-1] + "#"):
                details.add(plain_words(text))
        return details


def plain_words(text: str) -> str:
    """Return the words of a text in lower case, without accents, punctuation or HTML tags."""
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(_HTML_TAG.sub(" ", text.casefold()))) or text


def _without_name(collecting_details: dict[str, str]) -> dict[str, str]:
    return {predicate: text for predicate, text in collecting_details.items() if predicate != DWC.scientificName}


def _is_same_detail(predicate: str, text: str, other: str) -> bool:
    """Tell whether two values of a collecting detail could be ways of writing the same."""
    if predicate in (DWC.eventDate, DWC.recordNumber):
        numbers, other_numbers = ({part.lstrip("0") for part in _NUMBER.findall(value)} for value in (text, other))
        return numbers <= other_numbers or other_numbers <= numbers
    if predicate == DWC.recordedBy and _long_words(text) & _long_words(other):
        return True
    return _are_alike(text, other)


def _long_words(text: str) -> set[str]:
    return {word for word in text.split() if len(word) >= _MIN_WORD_LENGTH and not word.isdigit()}


def _are_alike(text: str, other: str) -> bool:
    """Tell whether two texts in plain words share most of their words, differ in spelling, or one is an acronym."""
    words, other_words = text.split(), other.split()
    if text.replace(" ", "") == _initials(other_words) or other.replace(" ", "") == _initials(words):
        return True
    long_words, other_long_words = _long_words(text), _long_words(other)
    if len(long_words & other_long_words) > min(len(long_words), len(other_long_words)) / 2:
        return True
    # The shared words are left out, so that “Shore term 1” is not taken for a spelling of “Tree term 1”.
    rest = "".join(word for word in words if word not in other_words)[:_MAX_COMPARED_LENGTH]
    other_rest = "".join(word for word in other_words if word not in words)[:_MAX_COMPARED_LENGTH]
    if rest.startswith(other_rest) or other_rest.startswith(rest):
        return True
    matcher = SequenceMatcher(None, rest, other_rest)
    return matcher.quick_ratio() >= _MIN_SPELLING_RATIO and matcher.ratio() >= _MIN_SPELLING_RATIO


def _initials(words: Iterable[str]) -> str:
    return "".join(word[0] for word in words if word not in ("of", "and", "the", "for"))
