"""MARC 21 authority, classification and bibliographic records, in every form that libraries export."""

from collections.abc import Callable, Iterator
from functools import partial

from converters.formats.marc import (
    authority,
    bibliographic,
    classification,
    crosswalk,
    iso2709,
    marcjson,
    marcxml,
    mnemonic,
)
from converters.formats.marc.record import DamageError, Marc, Raw, Settings
from converters.job import Job
from converters.parallel import batched
from converters.problems import Place, Skip, rejection, warning
from converters.rdf.namespaces import RDF, SKOS
from converters.reading.sources import Source
from converters.reading.syntax import Syntax
from converters.record import Batch, Outcome

READERS = {
    Syntax.MARCXML: marcxml,
    Syntax.ISO_2709: iso2709,
    Syntax.MARC_JSON: marcjson,
    Syntax.MARC_TEXT: mnemonic,
}
SYNTAXES = set(READERS)

# By leader/06.
MAPPERS = {"z": authority.convert, "w": classification.convert} | dict.fromkeys(
    "acdefgijkmoprtbhn", bibliographic.convert
)
SKIPPED = dict.fromkeys("uvxy", "holdings records") | {"q": "community information records"}


def batches(sources: dict[Source, Syntax], job: Job) -> Iterator[Batch]:
    settings = Settings(job.dataset_uri, job.options.language, job.options.encoding, crosswalk.rules(job))
    has_concepts = False
    for source, syntax in sources.items():
        reader = READERS[syntax]
        for raws in batched(reader.split(source, job)):
            has_concepts = has_concepts or any(_is_concept(reader.parse, raw, settings) for raw in (raws[0], raws[-1]))
            yield partial(_convert, reader.parse, raws, source.name, settings)
    dataset = job.dataset_record()
    if has_concepts:
        dataset.add(RDF.type, SKOS.ConceptScheme)
    job.kind = "vocabulary" if has_concepts else "catalogue"
    yield partial(list, [dataset])


def _is_concept(parse: Callable[[Raw, Settings], Marc], raw: Raw, settings: Settings) -> bool:
    try:
        return parse(raw, settings).kind in "zw"
    except DamageError:
        return False


def _convert(
    parse: Callable[[Raw, Settings], Marc], raws: list[Raw], file: str, settings: Settings
) -> Iterator[Outcome]:
    for raw in raws:
        place = Place(file, raw.position)
        try:
            marc = parse(raw, settings)
        except DamageError as damage:
            keys = [*authority.keys_of(damage.remains), *bibliographic.keys_of(damage.remains)]
            message = f"the record is damaged: {damage}. Export it again."
            yield rejection(place, message, damage.remains.control("001"), keys, damaged=True)
            continue
        for message, topic in marc.doubts.items():
            yield warning(place, message, topic, marc.control("001"))
        if marc.kind in MAPPERS:
            yield from MAPPERS[marc.kind](marc, place, settings)
        elif marc.kind in SKIPPED:
            yield Skip(SKIPPED[marc.kind])
        else:
            message = f"leader/06 is “{marc.kind}”, which is no type of MARC record. Use z for an authority."
            yield rejection(place, message, marc.control("001"), authority.keys_of(marc), damaged=True)
