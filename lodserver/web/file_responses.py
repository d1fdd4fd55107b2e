"""Answer conditional requests and requests for a range of a file (RFC 9110, sections 13 and 14)."""

import time
from typing import NamedTuple

from werkzeug.http import http_date, parse_date, parse_range_header

from lodserver.web.dump_files import DumpFile
from lodserver.web.responses import Environ, Headers, Response, content_response, is_not_modified


class Validators(NamedTuple):
    """Tell one state of a file from every other. `modified` is a different second for each, and may be yet to come."""

    etag: str
    modified: int

    @property
    def headers(self) -> Headers:
        """Return the ETag and Last-Modified. The date must not be in the future, and an earlier one matches nothing."""
        return [("ETag", self.etag), ("Last-Modified", http_date(min(self.modified, int(time.time()))))]

    def match_request(self, environ: Environ) -> bool:
        """Tell whether the client has the file already."""
        if "HTTP_IF_NONE_MATCH" in environ:
            return is_not_modified(environ, self.etag)
        return self._match_date(environ.get("HTTP_IF_MODIFIED_SINCE"))

    def allow_range(self, environ: Environ) -> bool:
        """Tell whether the part that the client has, if it says which, is a part of this file."""
        condition = environ.get("HTTP_IF_RANGE")
        return condition is None or condition == self.etag or self._match_date(condition)

    def _match_date(self, header: str | None) -> bool:
        # A later date proves nothing: the client may have read the old file while a release was being committed.
        date = parse_date(header)
        return date is not None and date.timestamp() == self.modified


def file_response(environ: Environ, file: DumpFile, validators: Validators, headers: Headers) -> Response:
    """Return a file with these headers, or the range of it that is asked for. Several ranges get the whole file."""
    status, start, stop = 200, 0, file.size
    requested = parse_range_header(environ.get("HTTP_RANGE")) if environ["REQUEST_METHOD"] == "GET" else None
    if requested and requested.units == "bytes" and len(requested.ranges) == 1 and validators.allow_range(environ):
        [(first, end)] = requested.ranges
        # A negative start counts back from the end of the file.
        start, stop = first if first >= 0 else max(file.size + first, 0), min(end or file.size, file.size)
        if start >= stop:
            refusal = content_response(f"The file has only {file.size} bytes.\n", "text/plain", 416)
            return refusal.with_headers(("Content-Range", f"bytes */{file.size}"))
        status, headers = 206, [*headers, ("Content-Range", f"bytes {start}-{stop - 1}/{file.size}")]
    headers = [*headers, ("Accept-Ranges", "bytes"), ("Content-Length", str(stop - start))]
    return Response(status, headers, file.pieces(start, stop))
