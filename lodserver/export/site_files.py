"""Write the files that belong to the whole site: its home page, its description, its assets and its hosts' rules."""

from dataclasses import replace
from urllib.parse import urlsplit

from lodserver.documents import dataset_description, formats
from lodserver.export import apache_rules, former_paths, links, nginx_rules
from lodserver.export.application import StaticApplication
from lodserver.export.folders import ExportFolder
from lodserver.export.special_paths import GONE_MARKER, SpecialPaths
from lodserver.web import assets

_PLAIN_PATHS = ("robots.txt", "sitemap.xml", ".well-known/void", "-/static/theme.css")


def write_pages(app: StaticApplication, folder: ExportFolder) -> set[str]:
    """Write the site's pages and its description, and return the stems of the lists that they link to."""
    pages = {"index.html": app.get("", "text/html").body, "404.html": app.get("-/no-such-page", "text/html").body}
    for name, page in pages.items():
        folder.write_own_file(name, page)
    description_paths = [f"{dataset_description.SITE_PATH}.{offer.extension}" for offer in formats.FORMATS]
    for path in (*_PLAIN_PATHS, *description_paths):
        status, body = app.get(path)
        if status == 200:
            folder.write(path, body)
    folder.write("-/search.html", app.page("static-search.html", title="Search", state=app.snapshot.state))
    return links.linked_stems(b"".join(pages.values()), app.root)


def write_assets(app: StaticApplication, folder: ExportFolder) -> None:
    """Copy the styles, scripts and images. Only two of the files that Leaflet comes with are needed."""
    for prefix, source_folder in assets.static_folders(app.site.folder):
        for file in sorted(source_folder.rglob("*")):
            if file.is_file() and (not prefix or file.name in ("leaflet.js", "leaflet.css")):
                folder.write(f"-/static/{prefix}{file.relative_to(source_folder).as_posix()}", file.read_bytes())


def outside_roots(app: StaticApplication) -> list[str]:
    """Return the paths where the site used to be, and that Apache does not look for in the export's folder."""
    if app.options.hosted_at:
        return []
    old_roots = former_paths.former_roots(app.snapshot.state, app.root)
    return [old_root for old_root in old_roots if not old_root.startswith(app.root)]


def write_rules(app: StaticApplication, folder: ExportFolder, successors: dict[str, str]) -> None:
    """Write the rules for each host. `successors` maps the path of each merged record to the path that it leads to."""
    state = app.snapshot.state
    paths = SpecialPaths(
        app.root,
        moved_starts=former_paths.moved_starts(state, app.root),
        moved=successors,
        gone=_gone_stems(folder),
        clashes=folder.clashes,
        dataset_names=[dataset.name for dataset in state.by_id.values()],
        withdrawn_dataset_names=list(state.withdrawn_datasets),
        identifier_ending=".jsonld" if app.options.is_lean else ".json",
    )
    # GitHub Pages would otherwise leave out every path that starts with a dot or an underscore.
    rules = {".nojekyll": "", ".htaccess": apache_rules.for_export(paths), "nginx.conf": nginx_rules.for_export(paths)}
    if app.options.hosted_at:
        base_path = urlsplit(state.base_url).path
        redirector_paths = replace(paths, root=base_path, moved_starts=former_paths.moved_starts(state, base_path))
        rules["w3id.htaccess"] = apache_rules.for_redirector(redirector_paths, app.options.hosted_at)
    if outside_roots(app):
        rules["moved.htaccess"] = apache_rules.for_former_folder(paths)
    for name, text in rules.items():
        folder.write_own_file(name, text.encode())


def _gone_stems(folder: ExportFolder) -> set[str]:
    """Return the paths of the records and versions that answer 410."""
    marker = "/" + GONE_MARKER
    # Most entries have the same endings, so each set of them is searched only once.
    markers_by_endings = {
        endings: [ending for ending in endings if ending.endswith(marker)]
        for endings in {entry.endings for entry in folder.entries.values()}
    }
    paths = [stem + ending for stem, entry in folder.entries.items() for ending in markers_by_endings[entry.endings]]
    return {path.removesuffix(marker) for path in (*paths, *folder.clashes) if path.endswith(marker)}
