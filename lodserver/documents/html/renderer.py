"""Render HTML pages with Jinja, from the site's own templates and the package's."""

import gettext
import hashlib
from collections.abc import Callable, Hashable, Mapping
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from jinja2.ext import Extension
from jinja2.lexer import Token, TokenStream
from markupsafe import Markup

from converters.minting.identifiers import LANGUAGE_SUFFIX
from converters.rdf.languages import language_tag
from converters.rdf.namespaces import expand
from converters.rdf.terms import Triple
from lodserver.documents import dataset_description, display_names, formats
from lodserver.documents.document import Document
from lodserver.documents.html.page_variables import document_variables
from lodserver.kinds import DatasetKind
from lodserver.registry.datasets import Dataset, iso_timestamp
from lodserver.registry.snapshot import Snapshot
from lodserver.settings import Settings

TEMPLATES = Path(str(files("lodserver.templates").joinpath("base.html"))).parent
RIGHT_TO_LEFT_LANGUAGES = {"ar", "fa", "he", "ur", "yi"}
# A request can name any language, so only this many parts of pages are kept for a dataset.
_MAX_SHARED_PARTS = 200


class _TranslateAtCompileTime(Extension):
    """Translate each `_('text')` when its template is compiled, so that it costs nothing when a page is rendered."""

    def filter_stream(self, stream: TokenStream) -> list[Token]:
        """Replace the four tokens of each such call with one string."""
        translate: Any = self.environment.globals["_"]
        tokens: list[Token] = []
        for token in stream:
            tokens.append(token)
            call = tokens[-4:]
            if [part.type for part in call] == ["name", "lparen", "string", "rparen"]:
                function, _, message, _ = call
                if function.value == "_":
                    tokens[-4:] = [message._replace(value=translate(message.value))]
        return tokens


class PageRenderer:
    """Hold a site's Jinja environment, and render its pages."""

    def __init__(self, folder: Path, settings: Settings, is_static: bool = False, is_lean: bool = False) -> None:
        """Prepare the templates of the site in `folder`.

        `is_static` says that the pages are for a static export, and `is_lean` that it is made with `--lean`.
        """
        self.is_static = is_static
        self._macros_by_kind: dict[str, dict[str, Any]] = {}
        self._parts_of_site: dict[object, str] = {}
        self._environment = jinja2.Environment(
            loader=_template_loader(folder),
            extensions=[_TranslateAtCompileTime],
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        translations = gettext.translation(
            "lodserver", folder / "translations", [settings.language.replace("-", "_")], fallback=True
        )
        self._environment.globals = {
            "range": range,
            "namespace": jinja2.utils.Namespace,
            "_": lru_cache(maxsize=4096)(translations.gettext),
            "settings": settings,
            "is_static": is_static,
            "is_lean": is_lean,
            "direction": "rtl" if settings.language.partition("-")[0] in RIGHT_TO_LEFT_LANGUAGES else "ltr",
            "assets": _assets_digest(folder, settings),
            "formats": formats.RDF_FORMATS,
            "kind_part": self._kind_part,
            "once": self._once,
            "dump_formats": dataset_description.DUMP_FORMATS,
        }
        self._environment.filters |= _FILTERS
        self._environment.tests["language_suffix"] = _is_language_suffix

    def render(self, template: str, **variables: Any) -> bytes:
        """Render any template as UTF-8."""
        return self._environment.get_template(template).render(variables).encode(errors="replace")

    def render_document(
        self, snapshot: Snapshot, document: Document, triples: list[Triple], root: str, language: str
    ) -> bytes:
        """Render a document's page from these triples. `language` is empty unless the URL names one."""
        variables = document_variables(snapshot, document, triples, root, language)
        if self.is_static:
            from converters.rdf import jsonld

            # Escaping "<" stops any text from closing the script element.
            variables["embedded"] = Markup(jsonld.serialise(triples).decode().replace("<", "\\u003c"))
        return self.render(document.template, **variables)

    def _once(self, name: str, dataset: Dataset | None, *others: Hashable, caller: Callable[[], str]) -> str:
        """Render the body of a `call` block once for each dataset and other arguments, until the site changes.

        The body must use no other variable, except the globals.
        """
        parts = dataset.cache.setdefault("parts of pages", {}) if dataset else self._parts_of_site
        key = (self, name, *others)
        part: str | None = parts.get(key)
        if part is None:
            if len(parts) >= _MAX_SHARED_PARTS:
                parts.clear()
            part = parts[key] = caller()
        return part

    def _kind_part(self, kind: DatasetKind, macro_name: str, **arguments: Any) -> str:
        """Render one macro of `kinds/{name}.html`. Return nothing if the kind has no template, or no such macro."""
        if kind.name not in self._macros_by_kind:
            try:
                macros = vars(self._environment.get_template(f"kinds/{kind.name}.html").module)
            except jinja2.TemplateNotFound:
                macros = {}
            self._macros_by_kind[kind.name] = macros
        macro = self._macros_by_kind[kind.name].get(macro_name)
        return macro(**arguments) if macro else ""


def _template_loader(folder: Path) -> jinja2.BaseLoader:
    """Return a loader that prefers the site's templates. One may extend the one it replaces, as `default/NAME`."""
    packaged = jinja2.FileSystemLoader(TEMPLATES)
    return jinja2.ChoiceLoader(
        [jinja2.FileSystemLoader(folder / "templates"), packaged, jinja2.PrefixLoader({"default": packaged})]
    )


def _assets_digest(folder: Path, settings: Settings) -> str:
    """Hash the static files and the site's colour. Pages add this to those files' URLs, so no cache serves old ones."""
    digest = hashlib.sha256()
    for parent in (TEMPLATES, folder):
        for file in sorted((parent / "static").glob("*.*")):
            digest.update(file.read_bytes())
    digest.update(settings.colour.encode())
    return digest.hexdigest()[:10]


def _field_name(field: str) -> str:
    """Return the plain name of a search field, which is written like `dwc:locality` or as a URI."""
    return display_names.name_for_term(expand(field) or f"<{field}>")


def _with_html_extension(path: str) -> str:
    """Add ".html" to a path, before its query string if it has one."""
    stem, question_mark, query = path.partition("?")
    return f"{stem}.html{question_mark}{query}"


def _argument_value(name: str, arguments: Mapping[str, str]) -> str | None:
    return arguments.get(name)


def _quote_segment(text: str) -> str:
    """Percent-encode text for use as one segment of a path, or as a value in a query string."""
    return quote(text, safe="")


def _is_language_suffix(tag: str) -> bool:
    """Tell whether a language tag can be part of a document's URL, as in `42.fr.html`."""
    return bool(LANGUAGE_SUFFIX.fullmatch(f".{tag}") and language_tag(tag))


_FILTERS: dict[str, Callable[..., Any]] = {
    "stamp": iso_timestamp,
    # This writes a number with its thousands grouped, like 12,345.
    "grouped": "{:,}".format,
    "words": display_names.name_for_term,
    "uri_words": display_names.name_for_uri,
    "language_name": display_names.name_for_language,
    "field_words": _field_name,
    "as_page": _with_html_extension,
    "extract": _argument_value,
    "segment": _quote_segment,
}
