"""Jinja pages and their static files, installed as `lodserver.templates`."""
