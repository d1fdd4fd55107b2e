"""Write the rules that make Apache, and a redirector such as w3id.org, answer as lodserver's own server does."""

from lodserver.export.negotiation import EXTENSION_PATTERN, MEDIA_TYPES, accept_patterns
from lodserver.export.special_paths import (
    DOCUMENT_ENDING,
    GONE_MARKER,
    HTML_ONLY_VIEW,
    NARROW_LANGUAGE,
    NOTICE,
    PLAIN_LANGUAGE,
    VIEW,
    SpecialPaths,
    escape,
)

# These patterns match the paths that are files, and not identifiers.
_FILE_PATTERNS = (
    rf".+\.({EXTENSION_PATTERN})",
    ".*-/(static|media)/.+",
    r".*-/(timemap|.*\.(gz|atom|svg))",
    r"[^/]+\.(txt|xml)",
    r"\.well-known/.+",
)
_NOT_ACCEPTABLE = ("RewriteCond %{ENV:LOD_FORMAT} ^$", "RewriteRule ^ - [R=406,L]")


def for_export(paths: SpecialPaths) -> str:
    """Return the .htaccess file for an export.

    Its rules pass values in variables. LOD_ID is the path to negotiate for, LOD_KIND says whether that is an
    identifier, a view or gone, LOD_FORMAT is the negotiated extension, and LOD_FILE is the body of a 410. LOD_AGAIN
    makes the rules run again on a rewritten path. Apache puts REDIRECT_ before each name at every new run.
    """
    root = paths.root
    lines = [
        f"{NOTICE} It needs mod_rewrite, mod_headers and AllowOverride All.",
        "Options -MultiViews -Indexes",
        "DirectorySlash Off",
        "RemoveHandler .var",
        *_media_types(),
        "<IfModule mod_headers.c>",
        '  Header always set Access-Control-Allow-Origin "*"',
        *(f"  Header always merge Vary Accept env={'REDIRECT_' * runs}LOD_ID" for runs in range(3)),
        "  Header always merge Vary Accept-Language env=LOD_ID",
        "</IfModule>",
        f"ErrorDocument 404 {root}404.html",
        f"ErrorDocument 410 {root}%{{ENV:LOD_FILE}}",
        "RewriteEngine On",
        "RewriteOptions AllowNoSlash",
        f"RewriteBase {root}",
        # A request that has been rewritten, or is for an error document, is left alone.
        "RewriteCond %{ENV:REDIRECT_STATUS} .",
        "RewriteCond %{ENV:REDIRECT_LOD_AGAIN} ^$",
        "RewriteRule ^ - [L]",
        *_redirects(paths, root),
        r"RewriteRule ^([\w.~/-]+)\.htm$ " + root + "$1.html [R=301,L]",
        *_files(paths),
        *_kinds(paths),
        *_missing_files(paths),
        *_negotiation(),
        *_negotiated_answers(root),
    ]
    return "\n".join(lines) + "\n"


def for_redirector(paths: SpecialPaths, hosted_at: str) -> str:
    """Return the .htaccess file for a redirector's folder, such as w3id.org/NAME/, whose path is `paths.root`.

    The redirector negotiates, so the host at `hosted_at` need not.
    """
    lines = [
        f"{NOTICE} Copy it to the namespace's folder as .htaccess.",
        "Options -MultiViews",
        "DirectorySlash Off",
        (
            '<IfModule mod_headers.c>\n  Header always set Access-Control-Allow-Origin "*"\n'
            "  Header always merge Vary Accept\n</IfModule>"
        ),
        "RewriteEngine On",
        "RewriteOptions AllowNoSlash",
        *_redirects(paths, paths.root),
        *(f"RewriteRule ^{escape(path)}$ - [G]" for path in sorted(paths.gone)),
        *(f"RewriteRule ^{escape(path)}$ {hosted_at}{copy} [R=302,L]" for path, copy in sorted(paths.clashes.items())),
        f"RewriteRule ^({'|'.join(_FILE_PATTERNS)})$ {hosted_at}$1 [R=302,L]",
        *_negotiation(),
        *_NOT_ACCEPTABLE,
        f"RewriteRule ^$ {hosted_at}-/site.%{{ENV:LOD_FORMAT}} [R=303,L]",
        f"RewriteRule ^(.+)$ {hosted_at}$1.%{{ENV:LOD_FORMAT}} [R=303,L]",
    ]
    return "\n".join(lines) + "\n"


def for_former_folder(paths: SpecialPaths) -> str:
    """Return the .htaccess file for the folder of a former base URL, where the export's own is not read."""
    lines = [
        f"{NOTICE} Copy it as .htaccess to the folder where the site used to be.",
        "RewriteEngine On",
        *_moved_starts(paths),
    ]
    return "\n".join(lines) + "\n"


def _media_types() -> list[str]:
    lines = []
    for extension, media_type in MEDIA_TYPES.items():
        charset = "; charset=utf-8" if media_type.startswith("text/") else ""
        lines.append(f'<FilesMatch "\\.{extension}$">\n  ForceType "{media_type}{charset}"\n</FilesMatch>')
    # The copy of a TimeMap in the clashes folder is named by a hash.
    lines.append('<FilesMatch "^(timemap|[0-9a-z]{16})$">\n  ForceType application/link-format\n</FilesMatch>')
    lines.append('<Files "void">\n  ForceType text/turtle\n</Files>')
    # AddHandler heeds every extension in a name, so a host could take the Polish page a.pl.html for a Perl script.
    lines.append(f'<FilesMatch "\\..*\\.({EXTENSION_PATTERN})$">\n  SetHandler default-handler\n</FilesMatch>')
    return lines


def _moved_starts(paths: SpecialPaths) -> list[str]:
    """Return a 301 rule for all the paths that each rename or rebase has changed."""
    lines = []
    for pattern, new_start in paths.moved_start_patterns():
        lines += [f"RewriteCond %{{REQUEST_URI}} {pattern}", f"RewriteRule ^ {new_start}%1 [R=301,L]"]
    return lines


def _redirects(paths: SpecialPaths, root: str) -> list[str]:
    """Return the 301 rules. A merged record's rule covers its identifier and its documents."""
    lines = _moved_starts(paths)
    for old_path, new_path in sorted(paths.moved.items()):
        lines.append(f"RewriteRule ^{escape(old_path)}({DOCUMENT_ENDING})?$ {root}{new_path}$1 [R=301,L]")
    if paths.dataset_names:
        lines.append(f"RewriteRule ^({'|'.join(paths.dataset_names)})/$ {root}$1 [R=301,L]")
    return lines


def _files(paths: SpecialPaths) -> list[str]:
    """Return the rules that send a clashing file from its copy, and a withdrawn record's document with status 410."""
    lines = []
    for path, stored_path, is_gone in paths.listed_files():
        action = f"- [E=LOD_FILE:{stored_path},G]" if is_gone else f"{stored_path} [L,DPI]"
        lines.append(f"RewriteRule ^{escape(path)}$ {action}")
    return [
        *lines,
        "RewriteCond %{PATH_INFO} ^$",
        "RewriteCond %{REQUEST_FILENAME} -f",
        rf"RewriteCond %{{REQUEST_FILENAME}} ^(.+)\.({EXTENSION_PATTERN})$",
        f"RewriteCond %1/{GONE_MARKER} -f",
        "RewriteRule ^(.+)$ - [E=LOD_FILE:$1,G]",
    ]


def _kinds(paths: SpecialPaths) -> list[str]:
    """Return the rules that set LOD_ID and LOD_KIND if the path is one to negotiate for."""
    lines = [
        f"RewriteRule ^{escape(path)}$ - [E=LOD_ID:{path},E=LOD_KIND:{kind}]"
        for path, kind in paths.listed_stems().items()
    ]
    # If a folder in the path does not exist, REQUEST_FILENAME is only the path's start and PATH_INFO is the rest.
    is_undecided = "RewriteCond %{ENV:LOD_ID}%{PATH_INFO} ^$"
    for kind, condition, file_ending in (
        ("gone", ".", f"/{GONE_MARKER}"),
        ("view", VIEW, ".html"),
        ("identifier", f"!{VIEW}", paths.identifier_ending),
    ):
        lines += [
            is_undecided,
            f"RewriteCond $1 {condition}",
            f"RewriteCond %{{REQUEST_FILENAME}}{file_ending} -f",
            rf"RewriteRule ^([^\s?]*[^\s?/])$ - [E=LOD_ID:$1,E=LOD_KIND:{kind}]",
        ]
    return [*lines, "RewriteRule ^$ - [E=LOD_ID:-/site,E=LOD_KIND:identifier]"]


def _missing_files(paths: SpecialPaths) -> list[str]:
    """Return the rules that end the run for any other path. A document with no file is sent from the nearest one."""
    when_missing = [
        # A record's folder has an index.html for plain hosts, but a slash after an id is no identifier.
        r"RewriteCond %{REQUEST_FILENAME} ^(.+)/$",
        f"RewriteCond %1{paths.identifier_ending} -f",
        "RewriteRule /$ - [R=404,L]",
        "RewriteCond %{ENV:REDIRECT_LOD_AGAIN} =last",
        "RewriteRule ^ - [L]",
        r"RewriteRule ^([\w.~/-]+)\.json$ $1.jsonld [E=LOD_AGAIN:yes,L,DPI]",
        f"RewriteRule {NARROW_LANGUAGE} $1.$2 [E=LOD_AGAIN:yes,L,DPI]",
        f"RewriteRule {PLAIN_LANGUAGE} $1.$3 [E=LOD_AGAIN:last,L,DPI]",
        *(f"RewriteRule ^{name}/-/ - [E=LOD_FILE:{name}.html,G]" for name in paths.withdrawn_dataset_names),
        "RewriteRule ^ - [L]",
    ]
    rule_count = sum(line.startswith("RewriteRule") for line in when_missing)
    return [
        "RewriteCond %{ENV:LOD_ID}%{PATH_INFO} ^$",
        "RewriteCond %{REQUEST_FILENAME} -f",
        "RewriteRule ^ - [L]",
        "RewriteCond %{ENV:LOD_ID} .",
        f"RewriteRule ^ - [S={rule_count}]",
        *when_missing,
    ]


def _negotiation() -> list[str]:
    """Return the rules that put the negotiated extension in LOD_FORMAT, if any is acceptable."""
    patterns = accept_patterns()
    lines = []
    for position, (pattern, extension) in enumerate(patterns, 1):
        # The S flag makes a rule that matches skip the patterns after it.
        lines.append(f"RewriteCond %{{HTTP_ACCEPT}} {pattern} [NC]")
        lines.append(f"RewriteRule ^ - [E=LOD_FORMAT:{extension},S={len(patterns) - position}]")
    return lines


def _negotiated_answers(root: str) -> list[str]:
    """Return the rules that send a view or a tombstone, and lead from an identifier to its document."""
    return [
        f"RewriteRule {HTML_ONLY_VIEW} - [E=LOD_FORMAT:html]",
        "RewriteCond %{ENV:LOD_KIND}%{ENV:LOD_FORMAT} =gone",
        "RewriteRule ^ - [E=LOD_FORMAT:html]",
        *_NOT_ACCEPTABLE,
        "RewriteCond %{ENV:LOD_FORMAT} =html",
        "RewriteRule ^$ index.html [L]",
        "RewriteCond %{ENV:LOD_KIND} !=identifier",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%{{ENV:LOD_FORMAT}} [E=LOD_AGAIN:last,L,DPI]",
        "RewriteCond %{HTTP:Accept-Language} ^([a-z]{2,3})\\b",
        "RewriteCond %{REQUEST_FILENAME}.%1.%{ENV:LOD_FORMAT} -f",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%1.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
    ]
