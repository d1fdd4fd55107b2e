"""lodserver.toml."""

import os
import re
import tomllib
from dataclasses import dataclass, field, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from urllib.parse import quote

from converters.problems import Error
from converters.rdf.terms import is_valid_uri
from converters.reading.encodings import wide_encoding
from lodserver.settings import record_rules
from lodserver.settings.record_rules import Rule

FILE_NAME = "lodserver.toml"

_PERSISTENCE = (
    "This identifier is never given to another record. Its content may be corrected, and its history is kept."
)
_KINDS = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    tuple: "a list of tables",
}


def _setting(default: Any, help: str, pattern: str = "(?s).*") -> Any:
    return field(default=default, metadata={"help": help, "pattern": pattern})


@dataclass(frozen=True)
class Settings:
    base_url: str = _setting(
        "", "The start of every URI, such as https://id.example.org/. It cannot change after the first load."
    )
    title: str = _setting("Linked data", "The site's name.")
    description: str = _setting("", "A sentence or two for the home page.")
    publisher: str = _setting("", "Who runs the site, for citations and ERC records.")
    contact: str = _setting("", "An email address, for the footer and for OAI-PMH.", r"|[^\s@]+@[^\s@]+\.[^\s@]+")
    logo: str = _setting("", "The name of an image in the site's `static` folder.")
    colour: str = _setting(
        "#1d5f8a", "The accent colour, like #1d5f8a. Choose one that white text can be read on.", r"#[0-9a-fA-F]{6}"
    )
    footer: str = _setting("", "Text for the foot of every page.")
    language: str = _setting(
        "en", "The language of the interface, and of labels when the reader names none.", r"[a-z]{2,3}(-\w+)*"
    )
    database: str = _setting(
        "", "A `postgresql://` URL. Without it the registry is SQLite, in the site's folder.", r"|(postgresql|sqlite).*"
    )
    triple_store: str = _setting(
        "embedded", "`embedded`, `sql`, or the URL of a SPARQL 1.1 query endpoint.", r"embedded|sql|https?://.+|\$\{.*"
    )
    triple_store_update: str = _setting("", "That store's SPARQL Update URL, if it is not in the usual place.")
    triple_store_graphs: str = _setting("", "That store's Graph Store Protocol URL, if it is not in the usual place.")
    cache_seconds: int = _setting(300, "How long a client or proxy may keep an answer without asking again.", r"\d+")
    sparql_timeout: float = _setting(30.0, "The seconds that a query may take.")
    sparql_memory_mb: int = _setting(1024, "The memory that a query's process may use.")
    sparql_result_mb: float = _setting(50.0, "The size that a query's result may reach.")
    sparql_workers: int = _setting(2, "The queries that each web process runs at once.")
    sparql_queue: int = _setting(4, "The queries that may wait in each web process. More get a 503.", r"\d+")
    tile_url: str = _setting(
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "Map tiles. Empty for maps with no background."
    )
    tile_credit: str = _setting("© OpenStreetMap contributors", "The credit that the tiles require.")
    yasgui_url: str = _setting(
        "https://unpkg.com/@zazuko/yasgui@4.6.1/build/",
        "The folder that holds YASGUI 4.6.1's yasgui.min.js and yasgui.min.css. Empty for the plain form alone.",
    )
    naan: str = _setting(
        "", "An ARK Name Assigning Authority Number. With one, every record has an ARK.", r"[0-9bcdfghjkmnpqrstvwxz]*"
    )
    persistence: str = _setting(_PERSISTENCE, "The site's promise about its identifiers, for ERC records.")
    public_quality: bool = _setting(False, "Whether each dataset's quality page is served.")
    metrics: bool = _setting(False, "Whether /-/metrics serves Prometheus metrics.")
    access_log: str = _setting("", "A file to log requests to, one JSON object on each line.")
    rules: tuple[Rule, ...] = _setting((), "`[[rules]]` tables that relate a dataset's records; see quality.md.")


def read(folder: Path) -> Settings:
    path = folder / FILE_NAME
    try:
        data = path.read_bytes()
        text = data.decode(wide_encoding(data) or "utf-8-sig")
        return checked(tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n")), str(path))
    except (FileNotFoundError, NotADirectoryError):
        raise Error(
            f"{folder} is not a site: it has no {FILE_NAME}. Use --site, or make one with lodserver init."
        ) from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise Error(f"{path}, line {line}: the file is not in UTF-8. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise Error(f"{path}: this is not valid TOML: {error}. Text needs straight quotes around it.") from None


def checked(values: dict[str, Any], where: str) -> Settings:
    known = {setting.name: setting for setting in fields(Settings)}
    for name, value in values.items():
        if name not in known:
            nearest = get_close_matches(name.lower(), known, 1, 0)[0]
            raise Error(f"{where}: “{name}” is not a setting. Did you mean {nearest}?")
        kind, metadata = type(known[name].default), known[name].metadata
        if type(value) not in {float: (float, int), tuple: (list,)}.get(kind, (kind,)):
            raise Error(f"{where}: {name} must be {_KINDS[kind]}.")
        if kind in (int, float) and not 0 < value < 1e9 and metadata["pattern"] != r"\d+":
            raise Error(f"{where}: {name} must be more than 0.")
        if not re.fullmatch(metadata["pattern"], str(value)):
            raise Error(f"{where}: {name} cannot be {without_password(str(value))!r}. {metadata['help']}")
    base_url = values.get("base_url", "")
    if not re.fullmatch(r"https?://[^/?#@\s]+(/[\w.~-]+)*/?", base_url, re.ASCII) or not is_valid_uri(base_url):
        raise Error(f"{where}: the base URL must be like https://id.example.org/, not {base_url!r}.")
    return replace(
        Settings(**values),
        base_url=base_url.rstrip("/") + "/",
        rules=record_rules.checked(values.get("rules", []), where),
    )


def from_environment(url: str) -> str:
    """Fills in each ${NAME}, so that a password need not be in the file."""

    def value(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise Error(f"{FILE_NAME} uses ${{{match[1]}}}, which is not set. Set that environment variable.")
        return os.environ[match[1]] if match[0] == url else quote(os.environ[match[1]], safe="")

    return re.sub(r"\$\{(\w+)\}", value, url)


def without_password(url: str) -> str:
    return re.sub(r"(?i)(password=)[^&\s]*", r"\1***", re.sub(r"(://[^:/@]*):[^/]*@", r"\1:***@", url))
