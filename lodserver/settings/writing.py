"""Change a value in lodserver.toml, and leave the rest of the file as its owner wrote it."""

import re
import shutil
import tomllib
from pathlib import Path

import tomli_w

from converters.reading.encodings import wide_encoding
from lodserver.settings.definitions import FILE_NAME

_BASE_URL_LINE = re.compile(r"""^([ \t]*base_url[ \t]*=[ \t]*)("[^"\n]+"|'[^'\n]+')""", re.MULTILINE)


def write_base_url(folder: Path, base_url: str) -> None:
    """Put a base URL in a site's settings file, which is replaced whole or not at all."""
    path = (folder / FILE_NAME).resolve()
    data = path.read_bytes()
    text = data.decode(wide_encoding(data) or "utf-8-sig")
    new_text, line_count = _BASE_URL_LINE.subn(lambda line: f'{line[1]}"{base_url}"', text, count=1)
    if not line_count:
        new_text = tomli_w.dumps(tomllib.loads(text) | {"base_url": base_url})
    partial_file = path.with_name(path.name + ".partial")
    # The file may hold a password, so its copy takes its permissions before its text.
    partial_file.touch()
    shutil.copymode(path, partial_file)
    partial_file.write_bytes(new_text.encode())
    partial_file.replace(path)
