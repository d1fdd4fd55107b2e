"""A crawler that knows only RDF. It never follows a link that leaves the base URL."""

import pyoxigraph

NOT_DOCUMENTS = (".gz", "/sparql")


def crawl(publisher):
    """The status of every URL that was asked for, by its path."""
    statuses, pending = {}, ["/"]
    while pending:
        path = pending.pop()
        if path in statuses:
            continue
        response = publisher.get(path, "text/turtle")
        statuses[path] = response.status_code
        if response.location:
            pending.append(response.location)
        elif response.mimetype == "text/turtle" and not path.endswith(NOT_DOCUMENTS):
            quads = pyoxigraph.parse(response.data, pyoxigraph.RdfFormat.TURTLE)
            uris = {term.value for quad in quads for term in quad.triple if isinstance(term, pyoxigraph.NamedNode)}
            pending += [
                "/" + uri[len(publisher.base) :].partition("#")[0] for uri in uris if uri.startswith(publisher.base)
            ]
    return statuses
