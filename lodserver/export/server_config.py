"""Write the rules that make Apache, nginx and a redirector such as w3id.org answer as lodserver's own server does.

Only paths go into the rules. They need no quoting, because a path has only letters, digits and . _ ~ - /.
"""

from dataclasses import dataclass, field

from lodserver.export.negotiation import EXTENSION_PATTERN, MEDIA_TYPES, accept_patterns

# An empty file of this name marks a withdrawn record's folder. A rule can test for a file more cheaply than it can
# list every withdrawn record.
GONE_MARKER = "-/gone"
# These patterns match the paths that are files, and not identifiers.
_FILE_PATTERNS = (
    rf".+\.({EXTENSION_PATTERN})",
    ".*-/(static|media)/.+",
    r".*-/(timemap|.*\.(gz|atom|svg))",
    r"[^/]+\.(txt|xml)",
    r"\.well-known/.+",
)
_NOTICE = "# Written by lodserver export, which will write it again."


@dataclass
class SpecialPaths:
    """List the paths that need rules of their own. `root` is the site's path on its host, and the rest follow it."""

    root: str
    # This maps each path that answers 301 to the path that it leads to.
    moved: dict[str, str] = field(default_factory=dict)
    # These records and versions answer 410.
    gone: set[str] = field(default_factory=set)
    # This maps each file whose path clashes with another on some disks to its copy in the clashes folder.
    clashes: dict[str, str] = field(default_factory=dict)

    def clashing_identifiers(self) -> list[str]:
        """Return the identifiers whose files cannot be found by their own names."""
        return sorted(path.removesuffix(".html") for path in self.clashes if path.endswith(".html"))

    def is_gone(self, file_path: str) -> bool:
        """Return whether a file is a document of a record or version that answers 410."""
        return file_path.rpartition(".")[0] in self.gone


def apache(paths: SpecialPaths) -> str:
    """Return the .htaccess file for an export.

    Its rules pass values in three variables: LOD_ID is the identifier that was requested, LOD_FORMAT the negotiated
    extension, and LOD_FILE the file to send as the body of a 410.
    """
    root = paths.root
    lines = [
        f"{_NOTICE} It needs mod_rewrite, mod_headers and AllowOverride All.",
        "Options -MultiViews -Indexes",
        "DirectorySlash Off",
        "RemoveHandler .var",
        *_apache_media_types(),
        (
            '<IfModule mod_headers.c>\n  Header always set Access-Control-Allow-Origin "*"\n'
            "  Header always merge Vary Accept env=LOD_ID\n</IfModule>"
        ),
        f"ErrorDocument 404 {root}404.html",
        f"ErrorDocument 410 {root}%{{ENV:LOD_FILE}}",
        "RewriteEngine On",
        "RewriteOptions AllowNoSlash",
        f"RewriteBase {root}",
        # A request that has been rewritten once, or is for an error document, is left alone.
        "RewriteCond %{ENV:REDIRECT_STATUS} .",
        "RewriteRule ^ - [L]",
        *_apache_redirects(paths, root),
        r"RewriteRule ^([\w.~/-]+)\.htm$ " + root + "$1.html [R=301,L]",
        *_apache_clashes(paths),
        # A withdrawn record's document is sent with status 410.
        rf"RewriteCond %{{REQUEST_FILENAME}} ^(.+)\.({EXTENSION_PATTERN})$",
        f"RewriteCond %1/{GONE_MARKER} -f",
        "RewriteRule ^(.+)$ - [E=LOD_FILE:$1,G]",
        # Any other file is sent as it is. A path is an identifier if it has an HTML document.
        *(f"RewriteRule ^{_escape(path)}$ - [E=LOD_ID:{path}]" for path in paths.clashing_identifiers()),
        "RewriteCond %{ENV:LOD_ID} ^$",
        "RewriteCond %{REQUEST_FILENAME} -f",
        "RewriteRule ^ - [L]",
        # If a folder in the path does not exist, REQUEST_FILENAME is only the path's start and PATH_INFO is the rest.
        "RewriteCond %{PATH_INFO} ^$",
        "RewriteCond %{REQUEST_FILENAME}.html -f",
        r"RewriteRule ^([\w.~/-]*[\w.~-])$ - [E=LOD_ID:$1]",
        "RewriteRule ^$ - [E=LOD_ID:-/site]",
        "RewriteCond %{ENV:LOD_ID} ^$",
        "RewriteRule ^ - [L]",
        # An identifier leads to the document in the negotiated format, and in the client's language if there is one.
        *_apache_negotiation(),
        "RewriteCond %{ENV:LOD_FORMAT} =html",
        "RewriteRule ^$ index.html [L]",
        f"RewriteCond %{{REQUEST_FILENAME}}/{GONE_MARKER} -f",
        "RewriteRule ^ - [E=LOD_FILE:%{ENV:LOD_ID}.%{ENV:LOD_FORMAT},G]",
        "RewriteCond %{HTTP:Accept-Language} ^([a-z]{2,3})\\b",
        "RewriteCond %{REQUEST_FILENAME}.%1.%{ENV:LOD_FORMAT} -f",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%1.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
    ]
    return "\n".join(lines) + "\n"


def redirector(paths: SpecialPaths, base_path: str, hosted_at: str) -> str:
    """Return the .htaccess file for a redirector's folder, such as w3id.org/NAME/.

    The redirector negotiates, so the host at `hosted_at` need not.
    """
    lines = [
        f"{_NOTICE} Copy it to the namespace's folder as .htaccess.",
        "Options -MultiViews",
        "DirectorySlash Off",
        (
            '<IfModule mod_headers.c>\n  Header always set Access-Control-Allow-Origin "*"\n'
            "  Header always merge Vary Accept\n</IfModule>"
        ),
        "RewriteEngine On",
        "RewriteOptions AllowNoSlash",
        *_apache_redirects(paths, base_path),
        *(f"RewriteRule ^{_escape(path)}$ - [G]" for path in sorted(paths.gone)),
        *(f"RewriteRule ^{_escape(path)}$ {hosted_at}{copy} [R=302,L]" for path, copy in sorted(paths.clashes.items())),
        f"RewriteRule ^({'|'.join(_FILE_PATTERNS)})$ {hosted_at}$1 [R=302,L]",
        *_apache_negotiation(),
        f"RewriteRule ^$ {hosted_at}-/site.%{{ENV:LOD_FORMAT}} [R=303,L]",
        f"RewriteRule ^(.+)$ {hosted_at}$1.%{{ENV:LOD_FORMAT}} [R=303,L]",
    ]
    return "\n".join(lines) + "\n"


def _escape(path: str) -> str:
    """Return a path as a regular expression. The dot is the only special character that a path can have."""
    return path.replace(".", r"\.")


def _apache_media_types() -> list[str]:
    lines = []
    for extension, media_type in MEDIA_TYPES.items():
        charset = "; charset=utf-8" if media_type.startswith("text/") else ""
        lines.append(f'<FilesMatch "\\.{extension}$">\n  ForceType "{media_type}{charset}"\n</FilesMatch>')
    lines.append('<Files "timemap">\n  ForceType application/link-format\n</Files>')
    lines.append('<Files "void">\n  ForceType text/turtle\n</Files>')
    return lines


def _apache_redirects(paths: SpecialPaths, root: str) -> list[str]:
    """Return a 301 rule for each moved record, which covers its identifier and its documents."""
    return [
        rf"RewriteRule ^{_escape(old_path)}(\.(?:{EXTENSION_PATTERN}))?$ {root}{new_path}$1 [R=301,L]"
        for old_path, new_path in sorted(paths.moved.items())
    ]


def _apache_clashes(paths: SpecialPaths) -> list[str]:
    """Return the rules that serve each clashing file from its copy."""
    lines = []
    for path, copy in sorted(paths.clashes.items()):
        action = f"- [E=LOD_FILE:{copy},G]" if paths.is_gone(path) else f"{copy} [L,DPI]"
        lines.append(f"RewriteRule ^{_escape(path)}$ {action}")
    return lines


def _apache_negotiation() -> list[str]:
    """Return the rules that put the negotiated extension in LOD_FORMAT, or else answer 406."""
    patterns = accept_patterns()
    lines = []
    for position, (pattern, extension) in enumerate(patterns, 1):
        # The S flag makes a rule that matches skip the patterns after it.
        lines.append(f"RewriteCond %{{HTTP_ACCEPT}} {pattern} [NC]")
        lines.append(f"RewriteRule ^ - [E=LOD_FORMAT:{extension},S={len(patterns) - position}]")
    return [*lines, "RewriteCond %{ENV:LOD_FORMAT} ^$", "RewriteRule ^ - [R=406,L]"]


def nginx(paths: SpecialPaths) -> str:
    """Return the nginx configuration for an export.

    Its variables are like those of `apache`. Status 418 is never sent: with `error_page`, it is the way to jump to a
    named location.
    """
    root = paths.root
    types = " ".join(f"{media_type} {extension};" for extension, media_type in MEDIA_TYPES.items())
    lines = [
        f"{_NOTICE} Include it in a server block whose root has the export at {root}.",
        f"types {{ {types} }}",
        "charset utf-8;",
        "charset_types text/turtle text/n3 text/plain text/css text/javascript;",
        "absolute_redirect off;",
        'add_header Access-Control-Allow-Origin "*" always;',
        "add_header Vary Accept always;",
        f"error_page 404 {root}404.html;",
        "recursive_error_pages on;",
        *_nginx_redirects(paths),
        *_nginx_clashes(paths),
        f"location = {root} {{ set $lod_id {root}-/site; error_page 418 = @lodserver_choose; return 418; }}",
        f"location = {root}.well-known/void {{ default_type text/turtle; }}",
        f"location {root} {{",
        "    default_type application/link-format;",
        f"    error_page 404 {root}404.html;",
        "    error_page 410 @lodserver_gone;",
        "    error_page 418 = @lodserver_choose;",
        r'    if ($uri ~ "^(/[\w.~/-]+)\.htm$") { return 301 $1.html; }',
        "    set $lod_id $uri;",
        "    set $lod_file $uri;",
        "    if (-f $request_filename.html) { return 418; }",
        f'    if ($uri ~ "^(.+)\\.({EXTENSION_PATTERN})$") {{ set $lod_id $1; }}',
        f"    if (-f $document_root$lod_id/{GONE_MARKER}) {{ return 410; }}",
        "    try_files $uri =404;",
        "}",
        "location @lodserver_gone { try_files $lod_file =410; }",
        "location @lodserver_home { try_files " + root + "index.html =404; }",
        "location @lodserver_choose {",
        "    error_page 410 @lodserver_gone;",
        "    error_page 418 = @lodserver_home;",
        *_nginx_negotiation(),
        "    set $lod_file $lod_id.$lod_format;",
        f'    if ($lod_file = "{root}-/site.html") {{ return 418; }}',
        f"    if (-f $document_root$lod_id/{GONE_MARKER}) {{ return 410; }}",
        '    set $lod_language "-";',
        '    if ($http_accept_language ~ "^([a-z]{2,3})\\b") { set $lod_language $1; }',
        "    if (-f $document_root$lod_id.$lod_language.$lod_format) { return 303 $lod_id.$lod_language.$lod_format; }",
        "    return 303 $lod_file;",
        "}",
    ]
    return "\n".join(lines) + "\n"


def _nginx_redirects(paths: SpecialPaths) -> list[str]:
    """Return a 301 location for each moved record's identifier, and for each of its documents."""
    root = paths.root
    suffixes = ["", *(f".{extension}" for extension in EXTENSION_PATTERN.split("|"))]
    lines = []
    for old_path, new_path in sorted(paths.moved.items()):
        for suffix in suffixes:
            lines.append(f"location = {root}{old_path}{suffix} {{ return 301 {root}{new_path}{suffix}; }}")
    return lines


def _nginx_clashes(paths: SpecialPaths) -> list[str]:
    """Return the locations that serve each clashing file from its copy, and negotiate for its identifier."""
    root = paths.root
    lines = []
    for path, copy in sorted(paths.clashes.items()):
        if paths.is_gone(path):
            action = f"set $lod_file {root}{copy}; error_page 410 @lodserver_gone; return 410;"
        else:
            action = f"try_files {root}{copy} =404;"
        lines.append(f"location = {root}{path} {{ {action} }}")
    for path in paths.clashing_identifiers():
        lines.append(f"location = {root}{path} {{ set $lod_id $uri; error_page 418 = @lodserver_choose; return 418; }}")
    return lines


def _nginx_negotiation() -> list[str]:
    """Return the directives that put the negotiated extension in $lod_format, or else answer 406."""
    lines = ['    set $lod_format "";']
    # nginx runs every test and the last match wins, so the best pattern must come last.
    for pattern, extension in reversed(accept_patterns()):
        lines.append(f'    if ($http_accept ~* "{pattern}") {{ set $lod_format {extension}; }}')
    lines.append('    if ($lod_format = "") { return 406; }')
    return lines
