"""Decide which subjects of a graph share a record, and which address each record asks for."""

from dataclasses import dataclass, field

from converters.formats.skos import namespace
from converters.formats.skos.concepts import Concepts
from converters.job import Job
from converters.minting.identifiers import to_id
from converters.rdf.terms import digest, iri, value_of
from converters.uris import without_scheme

# These name entries in `Job.choices`.
_NAMESPACE_CHOICE = "namespace"
_SECOND_NAMESPACE_CHOICE = "namespace of the dataset's own concepts"
_FRAGMENT_CHOICE = "fragment of {}"
# A vocabulary may give one of these fragments to every concept, so they are not remembered for each record.
_USUAL_FRAGMENTS = ("", "concept", "this", "id", "it")
_SUFFIX_LENGTH = 6


@dataclass(slots=True)
class Group:
    """Hold the subjects of one record, with its topic first."""

    key: str
    address: str
    subjects: list[str]
    fixed: bool = False
    # The address that the record would have had, if a record of the main namespace did not have it.
    displaced_from: str = ""
    # Concepts with records of their own, whose hash URIs also lead a client to this record's address.
    guests: list[str] = field(default_factory=list)


class Addresses:
    """Group subjects into records. Published URIs depend on these rules, so they never change."""

    def __init__(self, concepts: Concepts, job: Job) -> None:
        self._concepts = concepts
        self._members = concepts.members
        self._topics = self._members | concepts.schemes
        self._job = job
        self._prefix = without_scheme(job.options.namespace)
        self._published = job.minter.addresses
        self._remembers_fragments = _NAMESPACE_CHOICE in job.choices
        job.choices[_NAMESPACE_CHOICE] = job.options.namespace
        self.groups: list[Group] = []

    def in_namespace(self, subject: str) -> bool:
        """Return whether a subject is in the dataset's main namespace."""
        bare_uri = without_scheme(value_of(subject))
        return bare_uri.startswith(self._prefix) and bare_uri != self._prefix

    def add_main(self, subjects: list[str], mapping_targets: set[str]) -> None:
        """Make records of the subjects that are in the main namespace or on this site.

        Subjects that differ only in their fragment share a record, unless they are concepts or the namespace is a hash
        namespace.
        """
        is_hash_namespace = self._prefix.endswith("#")
        site_url = self._job.minter.site_url
        home_pages = (self._job.minter.dataset_uri, site_url.rstrip("/"))
        subjects_by_uri: dict[str, list[str]] = {}
        for subject in subjects:
            uri = value_of(subject)
            in_namespace = self.in_namespace(subject)
            record_uri = uri if in_namespace and is_hash_namespace else uri.partition("#")[0]
            has_id_in_namespace = in_namespace and without_scheme(record_uri) != self._prefix
            present_uri = self._job.moved_uris.in_uri(record_uri)
            is_on_site = present_uri.startswith(site_url) and present_uri.rstrip("/") not in home_pages
            is_namespace_document = is_hash_namespace and without_scheme(record_uri) == self._prefix.removesuffix("#")
            if subject in mapping_targets and _key_of(record_uri) not in self._published:
                continue
            if has_id_in_namespace or (is_on_site and not is_namespace_document):
                subjects_by_uri.setdefault(record_uri, []).append(subject)
        for record_uri, sharing_subjects in subjects_by_uri.items():
            self._add_groups(record_uri, sharing_subjects)

    def add_further(self, subjects: list[str], namespace_is_wrong: bool) -> None:
        """Make a record of each of these concepts, which are outside the main namespace.

        If the main namespace is another vocabulary's, the one that should have been chosen gets the short ids too.
        """
        choices = self._job.choices
        if namespace_is_wrong and subjects and _SECOND_NAMESPACE_CHOICE not in choices:
            choices[_SECOND_NAMESPACE_CHOICE] = namespace.detect([value_of(subject) for subject in subjects])
        second_prefix = without_scheme(choices.get(_SECOND_NAMESPACE_CHOICE, ""))
        main_addresses = {group.address for group in self.groups} if subjects else set()
        groups: dict[str, Group] = {}
        for subject in subjects:
            uri = value_of(subject)
            bare_uri = without_scheme(uri)
            if second_prefix and bare_uri.startswith(second_prefix) and bare_uri != second_prefix:
                local_part = bare_uri.removeprefix(second_prefix)
            else:
                local_part = namespace.distinguishing_part(uri, self._job.options.namespace)
            group = groups.setdefault(_key_of(uri), Group(_key_of(uri), self._address(local_part), []))
            group.subjects.append(subject)
            is_published_there = self._job.published_id(group.key) == to_id(local_part)
            if group.address in main_addresses and not is_published_there:
                group.displaced_from = group.address
                group.address += "-" + digest(group.key, _SUFFIX_LENGTH)
        self.groups += groups.values()

    def _add_groups(self, record_uri: str, subjects: list[str]) -> None:
        """Add the record for one URI, and a record for each concept that has the URI but cannot be its topic."""
        fixed = self._job.serves_as_is(record_uri)
        address = record_uri if fixed else self._address(self._local_part(record_uri))
        shared = Group(_key_of(record_uri), address, subjects, fixed)
        if subjects == [iri(record_uri)] and _FRAGMENT_CHOICE.format(shared.key) not in self._job.choices:
            self.groups.append(shared)
            return
        subjects.sort(key=lambda subject: (subject not in self._concepts.typed, subject))
        topic = self._topic_of(shared)
        separate = [subject for subject in subjects if subject in self._members and subject != topic]
        shared.subjects = sorted(set(subjects).difference(separate), key=lambda subject: (subject != topic, subject))
        if shared.subjects:
            self.groups.append(shared)
        if fixed:
            shared.guests = separate
        for subject in separate:
            local_part = self._local_part(value_of(subject)).replace("#", "/")
            self.groups.append(Group(_fragment_key_of(subject), self._address(local_part), [subject]))

    def _topic_of(self, shared: Group) -> str | None:
        """Return the subject that the shared address stands for, and remember it if a later load could not tell."""
        choices = self._job.choices
        choice = _FRAGMENT_CHOICE.format(shared.key)
        subjects = [subject for subject in shared.subjects if _fragment_key_of(subject) not in self._published]
        topics = [subject for subject in subjects if subject in self._topics]
        by_fragment = {_fragment_of(subject): subject for subject in topics}
        is_shared = len(self._topics.intersection(shared.subjects)) > 1
        topic: str | None
        if not is_shared:
            topic = next(iter(topics or subjects), None)
        elif choice in choices:
            topic = by_fragment.get(choices[choice])
        elif shared.key in self._published and self._remembers_fragments:
            topic = next((by_fragment[fragment] for fragment in _USUAL_FRAGMENTS if fragment in by_fragment), None)
        elif shared.key in self._published:
            # Format 1's reader made one record of them all, with the first as its topic.
            topic = next(iter(subjects), None)
        else:
            schemes = [subject for subject in topics if subject not in self._members]
            # A client that asks for a hash URI on this site is sent to the shared address, which must therefore answer.
            topic = by_fragment.get("") or next(iter(schemes or (topics if shared.fixed else ())), None)
        if topic and topic in self._topics and (is_shared or _fragment_of(topic) not in _USUAL_FRAGMENTS):
            choices[choice] = _fragment_of(topic)
        return topic

    def _local_part(self, uri: str) -> str:
        bare_uri = without_scheme(uri)
        return bare_uri.removeprefix(self._prefix) if bare_uri.startswith(self._prefix) else uri

    def _address(self, local_part: str) -> str:
        return f"{self._job.dataset_uri}/{to_id(local_part)}"


def _key_of(uri: str) -> str:
    return f"uri {without_scheme(uri)}"


def _fragment_key_of(subject: str) -> str:
    """Return the key of a concept that is not the topic of the record at its URI. It always has a hash sign."""
    uri = value_of(subject)
    return _key_of(uri if "#" in uri else uri + "#")


def _fragment_of(subject: str) -> str:
    return value_of(subject).partition("#")[2]
