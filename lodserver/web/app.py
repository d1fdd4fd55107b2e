"""Build the WSGI application from the modules that declare routes."""

import os
from pathlib import Path

from flask import Flask

from lodserver.site import Site
from lodserver.web import (
    assets,
    browsing,
    dumps,
    feeds,
    identifiers,
    mappings,
    operations,
    quality,
    record_views,
    searching,
    sitemaps,
)
from lodserver.web.protocols import loc, memento, oai, reconciliation, skosmos, sparql, thump
from lodserver.web.router import Router
from lodserver.web.state import AppState

# Each of these modules declares its routes on a Flask blueprint called `blueprint`.
ROUTE_MODULES = (
    identifiers,
    record_views,
    memento,
    dumps,
    browsing,
    searching,
    mappings,
    quality,
    sparql,
    oai,
    feeds,
    sitemaps,
    thump,
    reconciliation,
    skosmos,
    loc,
    assets,
    operations,
)


def create_app(site: Site | str | Path | None = None) -> Flask:
    """Return the application for a site or its folder. The default is LODSERVER_SITE, or else the current folder."""
    if not isinstance(site, Site):
        site = Site(site or os.environ.get("LODSERVER_SITE") or ".")
    return application(AppState(site))


def application(app_state: AppState) -> Flask:
    """Return a Flask application that has every route, under the path of the site's base URL."""
    app = Router(app_state)
    for module in ROUTE_MODULES:
        app.register_blueprint(module.blueprint)
    return app
