"""Hold what the application keeps from one request to the next."""

from urllib.parse import urlsplit

from lodserver.documents.html.renderer import PageRenderer
from lodserver.registry.datasets import SiteState
from lodserver.site import Site
from lodserver.web.access_log import Traffic
from lodserver.web.dump_files import DumpFiles


class AppState:
    """Hold the open site, its page renderer, its request counts and the headers that depend on its settings.

    `is_static` is true when the application is run to export the site as files. Those requests are not logged.
    """

    def __init__(self, site: Site, is_static: bool = False) -> None:
        settings = site.settings
        self.site = site
        self.is_static = is_static
        # This is the site's state as the last request found it.
        self.last_state: SiteState | None = None
        self.dump_files = DumpFiles(site.folder, settings.dump_cache_mb * 1_000_000)
        self.pages = PageRenderer(site.folder, settings, is_static)
        self.traffic = Traffic(site.folder / settings.access_log if settings.access_log and not is_static else None)
        self.cache_control = f"public, max-age={settings.cache_seconds}"
        self.content_policy = content_policy()


def content_policy(editor_url: str = "") -> str:
    """Return a Content-Security-Policy, which allows the SPARQL editor at `editor_url` if one is given.

    Images may come from anywhere, because records name their own.
    """
    script_sources = style_sources = "'self'"
    if "://" in editor_url:
        editor = urlsplit(editor_url)
        script_sources = style_sources = f"'self' {editor.scheme}://{editor.netloc}"
    if editor_url:
        # The SPARQL editor styles its elements inline.
        style_sources += " 'unsafe-inline'"
    return (
        f"default-src 'none'; script-src {script_sources}; style-src {style_sources}; "
        "img-src 'self' data: https: http:; connect-src 'self'; font-src 'self' data:; "
        "form-action 'self'; base-uri 'none'"
    )
