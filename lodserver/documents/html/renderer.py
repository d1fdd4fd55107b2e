"""HTML, from the templates of the package and of the site."""

import gettext
import hashlib
import re
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from markupsafe import Markup, escape

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import DCTERMS, DWC, RDF, SKOS, VOID, expand
from converters.rdf.terms import Triple, datatype_of, language_of, value_of
from lodserver.documents import dataset_description, dublin_core, formats
from lodserver.documents.document import Document
from lodserver.documents.html import diagrams, display_names
from lodserver.documents.html.sections import Layout
from lodserver.kinds import DatasetKind
from lodserver.registry import arks, links
from lodserver.registry.datasets import stamp
from lodserver.registry.records import best_language
from lodserver.registry.snapshot import Snapshot
from lodserver.search import coverage, tree
from lodserver.settings import Settings

TEMPLATES = Path(str(files("lodserver.templates").joinpath("base.html"))).parent
RIGHT_TO_LEFT = {"ar", "fa", "he", "ur", "yi"}


class _TranslatedOnce(Extension):
    """Translates each `_('text')` as its template is compiled, so that it costs a page nothing."""

    def filter_stream(self, stream: TokenStream) -> list[Token]:
        translate: Any = self.environment.globals["_"]
        tokens: list[Token] = []
        for token in stream:
            tokens.append(token)
            if [each.type for each in tokens[-3:]] == ["lparen", "string", "rparen"] and tokens[-4].test("name:_"):
                tokens[-4:] = [tokens[-2]._replace(value=translate(tokens[-2].value))]
        return tokens


class PageRenderer:
    def __init__(self, folder: Path, settings: Settings, is_static: bool = False) -> None:
        """A site's template may extend the one that it replaces, as `default/NAME`."""
        packaged = jinja2.FileSystemLoader(TEMPLATES)
        loader = jinja2.ChoiceLoader(
            [jinja2.FileSystemLoader(folder / "templates"), packaged, jinja2.PrefixLoader({"default": packaged})]
        )
        self._environment = jinja2.Environment(
            loader=loader,
            extensions=[_TranslatedOnce],
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        translations = gettext.translation(
            "lodserver", folder / "translations", [settings.language.replace("-", "_")], fallback=True
        )
        assets = b"".join(
            file.read_bytes() for each in (TEMPLATES, folder) for file in sorted((each / "static").glob("*.*"))
        )
        self._environment.globals = {
            "range": range,
            "namespace": jinja2.utils.Namespace,
            "_": lru_cache(maxsize=4096)(translations.gettext),
            "settings": settings,
            "is_static": is_static,
            "direction": "rtl" if settings.language.partition("-")[0] in RIGHT_TO_LEFT else "ltr",
            "assets": hashlib.sha256(assets + settings.colour.encode()).hexdigest()[:10],
            "formats": formats.RDF_FORMATS,
            "kind_part": self._kind_part,
            "dump_formats": dataset_description.DUMP_FORMATS,
        }
        self._environment.filters |= {
            "stamp": stamp,
            "grouped": "{:,}".format,
            "words": display_names.of_term,
            "uri_words": display_names.of_uri,
            "language_name": display_names.of_language,
            "field_words": lambda name: display_names.of_term(expand(name) or f"<{name}>"),
            "as_page": lambda path: re.sub(r"(\?|$)", r".html\1", path, count=1),
            "extract": lambda name, arguments: arguments.get(name),
            "segment": lambda text: quote(text, safe=""),
        }
        self._environment.tests["language_suffix"] = lambda tag: bool(
            LANGUAGE_SUFFIX.fullmatch(f".{tag}") and language_tag(tag)
        )
        self.is_static = is_static
        self._kind_macros: dict[str, dict[str, Any]] = {}

    def render(self, template: str, **context: Any) -> bytes:
        return self._environment.get_template(template).render(context).encode(errors="replace")

    def _kind_part(self, kind: DatasetKind, macro_name: str, **arguments: Any) -> str:
        """Render one macro of `kinds/{name}.html`. Return nothing if the kind has no template, or no such macro."""
        if kind.name not in self._kind_macros:
            try:
                self._kind_macros[kind.name] = vars(self._environment.get_template(f"kinds/{kind.name}.html").module)
            except jinja2.TemplateNotFound:
                self._kind_macros[kind.name] = {}
        macro = self._kind_macros[kind.name].get(macro_name)
        return macro(**arguments) if macro else ""

    def of_document(
        self, snapshot: Snapshot, document: Document, triples: list[Triple], root: str, language: str
    ) -> bytes:
        """`language` is empty unless the URL names one."""
        shown = language or snapshot.settings.language
        layout = Layout(document, triples, snapshot.base_url, root, shown)
        labels = document.record.labels if document.record and not document.is_frozen else {}
        title_language = best_language(labels, shown) if labels else ""
        context = {
            "root": root,
            "document": document,
            "dataset": document.dataset,
            "record": document.record,
            "catalogue": snapshot.state,
            "layout": layout,
            "language": shown,
            "suffix": f".{language}" if language else "",
            "title": labels.get(title_language) or document.title,
            "title_language": title_language,
            "labels": labels,
            "rdfa": rdfa(triples),
            "pages": None,
        }
        if document.template == "record.html":
            context |= _of_record(snapshot, document, layout, shown, str(context["title"]))
        elif document.template == "dataset.html":
            context |= _of_dataset(snapshot, document, shown)
        elif document.context.get("view") == "ancestors" and document.record:
            context["graph"] = diagrams.ancestor_graph(
                links.ancestry(snapshot.connection, document.record.id), document.record, shown
            )
        if self.is_static:
            from converters.rdf import jsonld

            context["embedded"] = Markup(jsonld.document(triples).decode().replace("<", "\\u003c"))
        return self.render(document.template, **context | document.context)


def _of_record(snapshot: Snapshot, document: Document, layout: Layout, language: str, title: str) -> dict[str, Any]:
    record, dataset, settings = document.record, document.dataset, snapshot.settings
    assert record
    assert dataset
    in_tree = dataset.kind.has_tree
    ancestry = links.ancestry(snapshot.connection, record.id, 200) if in_tree and layout.has_any(links.UP) else {}
    statements = dublin_core.simple(record, document.triples)
    publisher = settings.publisher or settings.title
    return {
        "in_tree": in_tree and not record.deprecated,
        "ways": tree.paths(ancestry, record),
        "graph": diagrams.ancestor_graph(ancestry, record, language)
        if len(ancestry) > 1 and dataset.kind.draws_ancestors
        else None,
        "kinds": [display_names.of_term(each) for each in layout.values(RDF.type) if each[0] == "<"],
        "statement": next((each for each in layout.texts(DCTERMS.description) if "<" in each), "")
        if record.position and not layout.values(DCTERMS.title)
        else "",
        "dublin_core": statements,
        "citation": dublin_core.citation(
            statements, title, dataset.record.label(language), publisher, stamp(document.modified), record.uri
        ),
        "point": [*layout.texts(DWC.decimalLatitude)[:1], *layout.texts(DWC.decimalLongitude)[:1]],
        "has_children": layout.has_any(links.DOWN),
        "is_scheme": SKOS.ConceptScheme in layout.values(RDF.type),
        "ark": arks.ark_of(settings.naan, record.id) if settings.naan else "",
    }


def _of_dataset(snapshot: Snapshot, document: Document, language: str) -> dict[str, Any]:
    dataset = document.dataset
    assert dataset
    described = coverage.of(dataset)
    return {
        "coverage": described,
        "bars": diagrams.year_bars(described["years"]),
        "scheme": next(iter(dataset.values(VOID.rootResource)), "")
        if len(dataset.values(VOID.rootResource)) == 1
        else "",
        "schema_org": dataset_description.schema_org(snapshot, dataset),
    }


def rdfa(triples: list[Triple]) -> Markup:
    """Every triple, in elements that show nothing. The page for people is then free to say things its own way."""
    pieces, last = [], ""
    for subject, predicate, value in triples:
        if subject != last:
            pieces.append(f'{"</div>" if last else ""}\n<div about="{_resource(subject)}">')
            last = subject
        if value[0] != '"':
            pieces.append(f'<span property="{_resource(predicate)}" resource="{_resource(value)}"></span>')
            continue
        kind = f' datatype="{_resource(datatype_of(value))}"' if value[-1] == ">" else f' lang="{language_of(value)}"'
        content = str(escape(value_of(value))).replace("\r", "&#13;")
        pieces.append(f'<span property="{_resource(predicate)}" content="{content}"{kind}></span>')
    return Markup("".join(pieces) + ("</div>" if last else ""))


def _resource(term: str) -> str:
    # A valid IRI holds no quotation mark or angle bracket.
    return term if term[0] == "_" else term[1:-1].replace("&", "&amp;")
