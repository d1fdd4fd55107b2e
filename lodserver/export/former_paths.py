"""Work out which paths of a host lead elsewhere, because a dataset was renamed or the site was rebased."""

from urllib.parse import urlsplit

from lodserver.registry.datasets import SiteState

# The site's own pages, such as its description and its feed, are under this name.
_SITE_NAME = "-"


def former_roots(state: SiteState, root: str) -> list[str]:
    """Return the paths that the site's base URLs have had, other than `root`."""
    return sorted({urlsplit(base_url).path for base_url in state.moves.former_base_urls} - {root})


def moved_starts(state: SiteState, root: str) -> dict[str, str]:
    """Map each former start of a path, such as /old/subjects, to the present one. `root` is the site's path now.

    A former root maps to `root` itself, unless the site is now inside it and so it may be someone else's home page.
    """
    new_names = state.moves.current_names
    names = {name for move in state.moves.all for name in (move.old_name, move.new_name)}
    live_names = (names - new_names.keys()) | {dataset.name for dataset in state.by_id.values()} | {_SITE_NAME}
    starts = {root + old_name: root + new_name for old_name, new_name in new_names.items()}
    for old_root in former_roots(state, root):
        candidates = {old_root + name: root + new_names.get(name, name) for name in {*names, _SITE_NAME}}
        if not root.startswith(old_root):
            candidates[old_root] = root
        for old_start, new_start in candidates.items():
            # What the site publishes now comes first, where a base URL on another host had an overlapping path.
            holds_the_site = root.startswith(old_start + "/")
            is_in_use = old_start.startswith(root) and old_start.removeprefix(root).partition("/")[0] in live_names
            if not holds_the_site and not is_in_use:
                starts[old_start] = new_start
    return starts


def former_paths_of(record_id: int, present_path: str, state: SiteState, root: str) -> list[str]:
    """Return the paths that a record used to have inside the export's folder."""
    paths = []
    for move, former_uri in state.moves.history_of(state.base_url + present_path, record_id):
        paths.append(former_uri.removeprefix(move.old_base_url))
        host_path = urlsplit(former_uri).path
        if host_path.startswith(root):
            paths.append(host_path.removeprefix(root))
    return [path for path in dict.fromkeys(paths) if path != present_path]
