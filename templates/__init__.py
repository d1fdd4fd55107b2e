"""Hold the Jinja templates and their static files. This folder is installed as `lodserver.templates`."""
