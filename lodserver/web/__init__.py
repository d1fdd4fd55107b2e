"""Serve a site over HTTP. `app` builds the WSGI application, and `router` sends each request to its view."""

from lodserver.web.app import application, create_app

__all__ = ["application", "create_app"]
