"""Rules that make Apache, nginx and a redirector such as w3id.org answer as the server does.

Only paths go into them, and a path has no character but letters, digits and . _ ~ - /.
"""

from dataclasses import dataclass, field

from lodserver.export.negotiation import EXTENSIONS, MEDIA_TYPES, choices

# An empty file under a withdrawn record's folder. A rule can test for a file more cheaply than it can list them all.
GONE = "-/gone"
# The paths that are files, and not identifiers.
_FILES = (
    rf".+\.({EXTENSIONS})",
    ".*-/(static|media)/.+",
    r".*-/(timemap|.*\.(gz|atom|svg))",
    r"[^/]+\.(txt|xml)",
    r"\.well-known/.+",
)
_NOTICE = "# Written by lodserver export, which will write it again."


@dataclass
class Exceptions:
    """`root` is the site's path on its host. The rest are paths after it."""

    root: str
    moved: dict[str, str] = field(default_factory=dict)
    # Records and versions that answer 410.
    gone: set[str] = field(default_factory=set)
    clashes: dict[str, str] = field(default_factory=dict)

    def displaced(self) -> list[str]:
        """The identifiers whose files cannot be found by their own names."""
        return sorted(path.removesuffix(".html") for path in self.clashes if path.endswith(".html"))


def _pattern(path: str) -> str:
    return path.replace(".", r"\.")


def _moves(exceptions: Exceptions, root: str) -> list[str]:
    return [
        rf"RewriteRule ^{_pattern(old)}(\.(?:{EXTENSIONS}))?$ {root}{new}$1 [R=301,L]"
        for old, new in sorted(exceptions.moved.items())
    ]


def _apache_choice() -> list[str]:
    """Leaves the extension in LOD_FORMAT. Each rule that matches skips the rest."""
    lines, every = [], choices()
    for place, (pattern, extension) in enumerate(every, 1):
        lines += [
            f"RewriteCond %{{HTTP_ACCEPT}} {pattern} [NC]",
            f"RewriteRule ^ - [E=LOD_FORMAT:{extension},S={len(every) - place}]",
        ]
    return lines


def apache(exceptions: Exceptions) -> str:
    root = exceptions.root
    lines = [
        f"{_NOTICE} It needs mod_rewrite, mod_headers and AllowOverride All.",
        "Options -MultiViews -Indexes",
        "DirectorySlash Off",
        "RemoveHandler .var",
        *(
            f'<FilesMatch "\\.{extension}$">\n'
            f'  ForceType "{kind}{"; charset=utf-8" * kind.startswith("text/")}"\n</FilesMatch>'
            for extension, kind in MEDIA_TYPES.items()
        ),
        '<Files "timemap">\n  ForceType application/link-format\n</Files>',
        '<Files "void">\n  ForceType text/turtle\n</Files>',
        (
            '<IfModule mod_headers.c>\n  Header always set Access-Control-Allow-Origin "*"\n'
            "  Header always merge Vary Accept env=LOD_ID\n</IfModule>"
        ),
        f"ErrorDocument 404 {root}404.html",
        f"ErrorDocument 410 {root}%{{ENV:LOD_FILE}}",
        "RewriteEngine On",
        "RewriteOptions AllowNoSlash",
        f"RewriteBase {root}",
        "RewriteCond %{ENV:REDIRECT_STATUS} .",
        "RewriteRule ^ - [L]",
        *_moves(exceptions, root),
        r"RewriteRule ^([\w.~/-]+)\.htm$ " + root + "$1.html [R=301,L]",
        *(
            f"RewriteRule ^{_pattern(path)}$ "
            + (f"- [E=LOD_FILE:{home},G]" if path.rpartition(".")[0] in exceptions.gone else f"{home} [L,DPI]")
            for path, home in sorted(exceptions.clashes.items())
        ),
        rf"RewriteCond %{{REQUEST_FILENAME}} ^(.+)\.({EXTENSIONS})$",
        f"RewriteCond %1/{GONE} -f",
        "RewriteRule ^(.+)$ - [E=LOD_FILE:$1,G]",
        *(f"RewriteRule ^{_pattern(path)}$ - [E=LOD_ID:{path}]" for path in exceptions.displaced()),
        "RewriteCond %{ENV:LOD_ID} ^$",
        "RewriteCond %{REQUEST_FILENAME} -f",
        "RewriteRule ^ - [L]",
        # Past a folder that is not there, the file's name is only the start of the path.
        "RewriteCond %{PATH_INFO} ^$",
        "RewriteCond %{REQUEST_FILENAME}.html -f",
        r"RewriteRule ^([\w.~/-]*[\w.~-])$ - [E=LOD_ID:$1]",
        "RewriteRule ^$ - [E=LOD_ID:-/site]",
        "RewriteCond %{ENV:LOD_ID} ^$",
        "RewriteRule ^ - [L]",
        *_apache_choice(),
        "RewriteCond %{ENV:LOD_FORMAT} ^$",
        "RewriteRule ^ - [R=406,L]",
        "RewriteCond %{ENV:LOD_FORMAT} =html",
        "RewriteRule ^$ index.html [L]",
        f"RewriteCond %{{REQUEST_FILENAME}}/{GONE} -f",
        "RewriteRule ^ - [E=LOD_FILE:%{ENV:LOD_ID}.%{ENV:LOD_FORMAT},G]",
        "RewriteCond %{HTTP:Accept-Language} ^([a-z]{2,3})\\b",
        "RewriteCond %{REQUEST_FILENAME}.%1.%{ENV:LOD_FORMAT} -f",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%1.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
        f"RewriteRule ^ {root}%{{ENV:LOD_ID}}.%{{ENV:LOD_FORMAT}} [R=303,L,QSD,DPI]",
    ]
    return "\n".join(lines) + "\n"


def nginx(exceptions: Exceptions) -> str:
    root = exceptions.root
    types = " ".join(f"{kind} {extension};" for extension, kind in MEDIA_TYPES.items())
    negotiation = [
        f'    if ($http_accept ~* "{pattern}") {{ set $lod_format {extension}; }}'
        for pattern, extension in reversed(choices())
    ]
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
        *(
            f"location = {root}{old}{ending} {{ return 301 {root}{new}{ending}; }}"
            for old, new in sorted(exceptions.moved.items())
            for ending in ("", *(f".{each}" for each in EXTENSIONS.split("|")))
        ),
        *(
            f"location = {root}{path} {{ "
            + (
                f"set $lod_file {root}{home}; error_page 410 @lodserver_gone; return 410; }}"
                if path.rpartition(".")[0] in exceptions.gone
                else f"try_files {root}{home} =404; }}"
            )
            for path, home in sorted(exceptions.clashes.items())
        ),
        *(
            f"location = {root}{path} {{ set $lod_id $uri; error_page 418 = @lodserver_choose; return 418; }}"
            for path in exceptions.displaced()
        ),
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
        f'    if ($uri ~ "^(.+)\\.({EXTENSIONS})$") {{ set $lod_id $1; }}',
        f"    if (-f $document_root$lod_id/{GONE}) {{ return 410; }}",
        "    try_files $uri =404;",
        "}",
        "location @lodserver_gone { try_files $lod_file =410; }",
        "location @lodserver_home { try_files " + root + "index.html =404; }",
        "location @lodserver_choose {",
        "    error_page 410 @lodserver_gone;",
        "    error_page 418 = @lodserver_home;",
        '    set $lod_format "";',
        *negotiation,
        '    if ($lod_format = "") { return 406; }',
        "    set $lod_file $lod_id.$lod_format;",
        f'    if ($lod_file = "{root}-/site.html") {{ return 418; }}',
        f"    if (-f $document_root$lod_id/{GONE}) {{ return 410; }}",
        '    set $lod_language "-";',
        '    if ($http_accept_language ~ "^([a-z]{2,3})\\b") { set $lod_language $1; }',
        "    if (-f $document_root$lod_id.$lod_language.$lod_format) { return 303 $lod_id.$lod_language.$lod_format; }",
        "    return 303 $lod_file;",
        "}",
    ]
    return "\n".join(lines) + "\n"


def redirector(exceptions: Exceptions, base_path: str, hosted_at: str) -> str:
    """For the folder of a namespace such as w3id.org/NAME/. It negotiates, so the host behind it need not."""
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
        *_moves(exceptions, base_path),
        *(f"RewriteRule ^{_pattern(path)}$ - [G]" for path in sorted(exceptions.gone)),
        *(
            f"RewriteRule ^{_pattern(path)}$ {hosted_at}{home} [R=302,L]"
            for path, home in sorted(exceptions.clashes.items())
        ),
        f"RewriteRule ^({'|'.join(_FILES)})$ {hosted_at}$1 [R=302,L]",
        *_apache_choice(),
        "RewriteCond %{ENV:LOD_FORMAT} ^$",
        "RewriteRule ^ - [R=406,L]",
        f"RewriteRule ^$ {hosted_at}-/site.%{{ENV:LOD_FORMAT}} [R=303,L]",
        f"RewriteRule ^(.+)$ {hosted_at}$1.%{{ENV:LOD_FORMAT}} [R=303,L]",
    ]
    return "\n".join(lines) + "\n"
