"""Bring a stored record up to date with a site's renames and rebases, and tie its new URIs to the old ones."""

from converters.moved_uris import MovedUris
from converters.rdf.namespaces import OWL
from converters.rdf.terms import from_ntriples, iri, to_ntriples
from converters.record import name_hash
from lodserver.registry import changes
from lodserver.registry.details import Details, StoredName
from lodserver.registry.moves import Moves


def with_former_uris(text: str, uri: str, address: str, record_id: int, moves: Moves) -> str:
    """Return a record's N-Triples as spelt now, with owl:sameAs links to the former URIs of it and its parts."""
    triples = changes.as_spelt_now(from_ntriples(text), moves.to_current)
    for subject in dict.fromkeys(subject for subject, _, _ in triples):
        if subject in (iri(uri), iri(address)) or subject.startswith(f"<{address}#"):
            triples += [(subject, OWL.sameAs, iri(former)) for former in moves.former_uris(subject[1:-1], record_id)]
    return to_ntriples(dict.fromkeys(triples))


def respelt_details(details: Details, text: str, moved_uris: MovedUris) -> Details:
    """Return a record's details with each URI in its present spelling. `text` is the N-Triples that they went with."""
    if not moved_uris:
        return details
    # A name that is stored only as a hash can be respelt if the record states it.
    stated_uris = {term[1:-1] for triple in from_ntriples(text) for term in triple if term[0] == "<"}
    stated_uris |= {details.uri, details.uri.partition("#")[0]}
    stated_uris |= {name.text for name in details.names if name.text}
    new_hashes = {name_hash(uri): name_hash(new) for uri in stated_uris if (new := moved_uris.in_uri(uri)) != uri}
    names = {}
    for name in details.names:
        hashed = new_hashes.get(name.hash, name.hash)
        names[hashed, name.role] = StoredName(hashed, name.role, name.text and moved_uris.in_uri(name.text))
    return details._replace(
        uri=moved_uris.in_uri(details.uri),
        open_references=[moved_uris.in_reference(reference) for reference in details.open_references],
        names=list(names.values()),
    )
