"""Write triples as hidden RDFa, which leaves the visible page free to say things in its own way."""

from functools import lru_cache

from markupsafe import Markup, escape

from converters.rdf.terms import Triple, datatype_of, language_of, value_of


def hidden_rdfa(triples: list[Triple]) -> Markup:
    """Return every triple in elements that show nothing, with one `div` for each run of a subject."""
    pieces = []
    open_subject = ""
    for subject, predicate, value in triples:
        if subject != open_subject:
            if open_subject:
                pieces.append("</div>")
            pieces.append(f'\n<div about="{_as_attribute(subject)}">')
            open_subject = subject
        if value[0] != '"':
            pieces.append(f'{_opening(predicate)} resource="{_as_attribute(value)}"></span>')
            continue
        if value[-1] == ">":
            datatype_or_language = f'datatype="{_as_attribute(datatype_of(value))}"'
        else:
            datatype_or_language = f'lang="{language_of(value)}"'
        # An HTML parser would turn a bare carriage return into a line feed.
        content = str(escape(value_of(value))).replace("\r", "&#13;")
        pieces.append(f'{_opening(predicate)} content="{content}" {datatype_or_language}></span>')
    if open_subject:
        pieces.append("</div>")
    return Markup("".join(pieces))


@lru_cache(maxsize=4096)
def _opening(predicate: str) -> str:
    return f'<span property="{_as_attribute(predicate)}"'


def _as_attribute(term: str) -> str:
    """Return an IRI or a blank node as the value of an attribute."""
    # A valid IRI holds no quotation mark or angle bracket, so only the ampersand needs escaping.
    return term if term[0] == "_" else term[1:-1].replace("&", "&amp;")
