"""Expose a site to any WSGI server: `LODSERVER_SITE=/srv/lodserver gunicorn --threads 8 wsgi:application`."""

from lodserver import create_app

application = create_app()
