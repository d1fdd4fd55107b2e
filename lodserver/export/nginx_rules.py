"""Write the rules that make nginx answer as lodserver's own server does."""

from lodserver.export.negotiation import EXTENSION_PATTERN, MEDIA_TYPES, accept_patterns
from lodserver.export.special_paths import (
    GONE_MARKER,
    HTML_ONLY_VIEW,
    NARROW_LANGUAGE,
    NOTICE,
    PLAIN_LANGUAGE,
    VIEW,
    SpecialPaths,
    escape,
)

_NOT_FOUND = "error_page 404 @lodserver_not_found;"
_GONE = "error_page 410 @lodserver_gone;"
_CHOOSE = "error_page 418 = @lodserver_choose;"


def for_export(paths: SpecialPaths) -> str:
    """Return the nginx configuration for an export.

    $lod_id is the path to negotiate for, $lod_kind says whether that is an identifier, a view or gone, and $lod_file is
    the body of a 410. $lod_dropped is the language that was taken out of the path of a missing file. Statuses 418
    and 419 are never sent: with `error_page`, they are the way to jump to a named location.
    """
    root = paths.root
    types = " ".join(f"{media_type} {extension};" for extension, media_type in MEDIA_TYPES.items())
    lines = [
        f"{NOTICE} Include it in a server block whose root has the export at {root}.",
        f"types {{ {types} }}",
        "charset utf-8;",
        "charset_types text/turtle text/n3 text/plain text/css text/javascript;",
        "absolute_redirect off;",
        'add_header Access-Control-Allow-Origin "*" always;',
        'add_header Vary "Accept, Accept-Language" always;',
        _NOT_FOUND,
        "recursive_error_pages on;",
        'set $lod_dropped "";',
        *_redirects(paths),
        *_listed_paths(paths),
        f"location = {root} {{ {_negotiate(root + '-/site', 'identifier')} }}",
        f"location = {root}.well-known/void {{ default_type text/turtle; }}",
        *_other_paths(root, paths.identifier_ending),
        *_missing_files(paths),
        *_negotiated_answers(root),
        "location @lodserver_gone { try_files $lod_file =410; }",
        f"location @lodserver_home {{ try_files {root}index.html =404; }}",
        # With no error_page for 404 here, a missing 404.html cannot cause a loop.
        f"location @lodserver_not_found {{ {_GONE} try_files {root}404.html =404; }}",
    ]
    return "\n".join(lines) + "\n"


def _negotiate(path: str, kind: str) -> str:
    """Return the directives that negotiate for a path of a known kind."""
    return f"set $lod_id {path}; set $lod_kind {kind}; {_CHOOSE} return 418;"


def _redirects(paths: SpecialPaths) -> list[str]:
    """Return the 301 rules. A merged record has a location for its identifier, and one for each of its documents."""
    root = paths.root
    lines = [f'rewrite "{pattern}" {new_start}$1 permanent;' for pattern, new_start in paths.moved_start_patterns()]
    lines += [f"location = {root}{name}/ {{ return 301 {root}{name}; }}" for name in paths.dataset_names]
    for old_path, new_path in sorted(paths.moved.items()):
        lines.append(f"location = {root}{old_path} {{ return 301 {root}{new_path}; }}")
        for extension in EXTENSION_PATTERN.split("|"):
            target = f"{root}{new_path}$lod_dropped.{extension}"
            lines.append(f"location = {root}{old_path}.{extension} {{ return 301 {target}; }}")
    return lines


def _listed_paths(paths: SpecialPaths) -> list[str]:
    """Return the locations that serve each clashing file from its copy, and negotiate for its identifier."""
    root = paths.root
    lines = []
    for path, stored_path, is_gone in paths.listed_files():
        if is_gone:
            action = f"set $lod_file {root}{stored_path}; {_GONE} return 410;"
        else:
            action = f"default_type application/link-format; try_files {root}{stored_path} =404;"
        lines.append(f"location = {root}{path} {{ {action} }}")
    for path, kind in paths.listed_stems().items():
        lines.append(f"location = {root}{path} {{ {_negotiate('$uri', kind)} }}")
    return lines


def _other_paths(root: str, identifier_ending: str) -> list[str]:
    """Return the location that tells a path's kind from the files beside it."""
    return [
        f"location {root} {{",
        "    default_type application/link-format;",
        f"    {_NOT_FOUND} {_GONE} {_CHOOSE} error_page 419 = @lodserver_missing;",
        r'    if ($uri ~ "^(/[\w.~/-]+)\.htm$") { return 301 $1.html; }',
        '    if ($uri ~ "/$") { return 404; }',
        "    set $lod_id $uri;",
        "    set $lod_kind gone;",
        f"    if (-f $request_filename/{GONE_MARKER}) {{ return 418; }}",
        "    set $lod_kind identifier;",
        f"    set $lod_file $uri{identifier_ending};",
        f'    if ($uri ~ "{VIEW}") {{ set $lod_kind view; set $lod_file $uri.html; }}',
        "    if (-f $document_root$lod_file) { return 418; }",
        "    if (!-f $request_filename) { return 419; }",
        "    set $lod_file $uri;",
        f'    if ($uri ~ "^(.+)\\.({EXTENSION_PATTERN})$") {{ set $lod_id $1; }}',
        f"    if (-f $document_root$lod_id/{GONE_MARKER}) {{ return 410; }}",
        "}",
    ]


def _missing_files(paths: SpecialPaths) -> list[str]:
    """Return the location that sends a document with no file from the nearest one."""
    return [
        "location @lodserver_missing {",
        f"    {_NOT_FOUND} {_GONE}",
        "    if ($lod_dropped) { return 404; }",
        r'    rewrite "^([\w.~/-]+)\.json$" $1.jsonld last;',
        f'    rewrite "{NARROW_LANGUAGE}" $1.$2 last;',
        f'    if ($uri ~ "{PLAIN_LANGUAGE}") {{ set $lod_dropped $2; set $lod_file $1.$3; rewrite ^ $lod_file last; }}',
        *(
            f'    if ($uri ~ "^{escape(path)}/-/") {{ set $lod_file {path}.html; return 410; }}'
            for path in (paths.root + name for name in paths.withdrawn_dataset_names)
        ),
        "    return 404;",
        "}",
    ]


def _negotiated_answers(root: str) -> list[str]:
    """Return the location that sends a view or a tombstone, and leads from an identifier to its document."""
    # nginx runs every test and the last match wins, so the best pattern must come last.
    accept_tests = [
        f'    if ($http_accept ~* "{pattern}") {{ set $lod_format {extension}; }}'
        for pattern, extension in reversed(accept_patterns())
    ]
    return [
        "location @lodserver_choose {",
        "    error_page 418 = @lodserver_home;",
        '    set $lod_format "";',
        "    if ($lod_kind = gone) { set $lod_format html; }",
        *accept_tests,
        f'    if ($lod_id ~ "{HTML_ONLY_VIEW}") {{ set $lod_format html; }}',
        '    if ($lod_format = "") { return 406; }',
        "    set $lod_file $lod_id.$lod_format;",
        "    if ($lod_kind != identifier) { rewrite ^ $lod_file last; }",
        f'    if ($lod_file = "{root}-/site.html") {{ return 418; }}',
        '    set $lod_language "-";',
        '    if ($http_accept_language ~ "^([a-z]{2,3})\\b") { set $lod_language $1; }',
        "    if (-f $document_root$lod_id.$lod_language.$lod_format) { return 303 $lod_id.$lod_language.$lod_format; }",
        "    return 303 $lod_file;",
        "}",
    ]
