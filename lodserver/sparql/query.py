"""Describe a query as a worker receives it, and check it before any store runs it."""

import re
import textwrap
from typing import NamedTuple

import pyoxigraph
from pyoxigraph import QueryBoolean, QuerySolutions, QueryTriples

Answer = QuerySolutions | QueryBoolean | QueryTriples | list[pyoxigraph.Triple]

# This matches \uXXXX, or \UXXXXXXXX up to the last code point, 10FFFF.
_CODE_POINT_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})")
# This matches a word before a colon, unless it is the scheme of a URI.
_PREFIX_USE = re.compile(r"(?<![\w<])([A-Za-z][\w-]{0,30}):(?!//)")
# The search for undeclared prefixes parses the query once for each prefix, so it is bounded.
_MAX_CHARACTERS_SEARCHED = 10_000
_MAX_PREFIXES_TRIED = 20
_MAX_PARSER_MESSAGE_LENGTH = 200


class Request(NamedTuple):
    """Hold one query for a worker, with the store to ask and the limits to keep."""

    # These five are the fields of `pool.Query`.
    query: str
    table_syntax: str
    graph_syntax: str
    default_graphs: list[str]
    named_graphs: list[str]
    timeout_seconds: float
    max_bytes: int
    # This is the backend's name and then its arguments, from `Store.location`.
    location: list[str]
    site_graphs: list[str]
    base_url: str

    @property
    def names_graphs(self) -> bool:
        """Return whether the protocol's parameters give the dataset, in which case they override any FROM clause."""
        return bool(self.default_graphs or self.named_graphs)


class QueryForm(NamedTuple):
    """Say whether a query returns a graph (CONSTRUCT or DESCRIBE), and whether it has a FROM clause."""

    returns_graph: bool
    has_from: bool


class QueryFailedError(Exception):
    """Report a failure inside a worker, with the HTTP status that fits it. The pool raises it as a QueryError.

    It is not an `Error`, because the engines catch those to report a store that cannot be reached.
    """

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def result_too_large(max_bytes: int) -> QueryFailedError:
    """Return the error for a result that is over the size limit."""
    return QueryFailedError(
        413, f"The result is over the limit of {max_bytes / 1e6:g} MB. Use LIMIT and OFFSET, or download a dump."
    )


def run_on_empty_store(query: str, base_url: str) -> object:
    """Return a query's answer from an empty store, or else the exception that it raises.

    pyoxigraph has no separate parser, so this is the way to parse a query.
    """
    try:
        return pyoxigraph.Store().query(query, base_iri=base_url)
    except (SyntaxError, RuntimeError, ValueError) as error:
        return error


def parses(query: str, base_url: str) -> bool:
    """Return whether Oxigraph accepts the query."""
    return not isinstance(run_on_empty_store(query, base_url), Exception)


def check_query(query: str, base_url: str, expands_escapes: bool) -> QueryForm:
    """Return a query's form. Raise QueryFailedError if it is not valid SPARQL, or if it uses SERVICE.

    Only the parser can tell a keyword from the same letters in a literal or a name. So SERVICE and FROM are misspelt
    in turn, and if the query then stops parsing, the word was a keyword.

    `expands_escapes` is true for engines that expand code point escapes before they parse, and so may see a keyword
    where Oxigraph does not.
    """
    without_service = _misspell(query, "service")
    outcome = run_on_empty_store(without_service, base_url)
    if expands_escapes and not isinstance(outcome, Exception) and _CODE_POINT_ESCAPE.search(query):
        expanded_outcome = run_on_empty_store(_misspell(_expand_escapes(query), "service"), base_url)
        if isinstance(expanded_outcome, Exception):
            outcome = expanded_outcome
    if isinstance(outcome, Exception):
        # GRAPH has the same grammar as SERVICE, so this shows whether SERVICE is the query's only fault.
        if without_service != query and parses(re.sub(r"(?i)service(\s*silent)?", "graph", query), base_url):
            raise QueryFailedError(
                403, "SERVICE is refused: this endpoint asks no other host. Query that one yourself."
            )
        cause = _explain_error(without_service, base_url, outcome)
        raise QueryFailedError(400, f"This is not a SPARQL 1.1 query that can run here: {cause}")
    without_from = _misspell(without_service, "from")
    has_from = without_from != without_service and not parses(without_from, base_url)
    return QueryForm(returns_graph=isinstance(outcome, QueryTriples), has_from=has_from)


def _misspell(query: str, keyword: str) -> str:
    """Change the keyword's last letter to a Z of the same case, wherever the keyword's letters occur."""

    def change_last_letter(match: re.Match[str]) -> str:
        word = match[0]
        return word[:-1] + ("Z" if word[-1].isupper() else "z")

    return re.sub(f"(?i){keyword}", change_last_letter, query)


def _expand_escapes(query: str) -> str:
    return _CODE_POINT_ESCAPE.sub(lambda match: chr(int(match[1] or match[2], 16)), query)


def _explain_error(query: str, base_url: str, error: Exception) -> str:
    """Say why a query does not parse.

    An undeclared prefix is the commonest mistake, and the parser's own message for it is only a list of characters.
    """
    if prefixes := _undeclared_prefixes(query, base_url):
        return f"declare {', '.join(f'{prefix}:' for prefix in prefixes)} with PREFIX."
    return textwrap.shorten(str(error), _MAX_PARSER_MESSAGE_LENGTH, placeholder=" …")


def _undeclared_prefixes(query: str, base_url: str) -> list[str]:
    """Return the prefixes that the query must declare in order to parse, or none if it has another fault."""

    def parses_with(prefixes: list[str]) -> bool:
        declarations = "".join(f"PREFIX {prefix}: <urn:x:> " for prefix in prefixes)
        return parses(declarations + query, base_url)

    candidates = sorted(set(_PREFIX_USE.findall(query[:_MAX_CHARACTERS_SEARCHED])))[:_MAX_PREFIXES_TRIED]
    if not parses_with(candidates):
        return []
    undeclared = []
    for prefix in candidates:
        other_prefixes = [other for other in candidates if other != prefix]
        if not parses_with(other_prefixes):
            undeclared.append(prefix)
    return undeclared
