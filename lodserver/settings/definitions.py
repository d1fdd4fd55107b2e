"""List every setting, with its default, its help text and the pattern that its value must match.

docs/settings.md is generated from this table.
"""

from dataclasses import dataclass, field
from typing import Any

from lodserver.settings.record_rules import Rule

FILE_NAME = "lodserver.toml"
# A number with this pattern may be 0. Every other number must be more than 0.
ZERO_OR_MORE = r"\d+"

_ANY_TEXT = "(?s).*"
_DEFAULT_PERSISTENCE = (
    "This identifier is never given to another record. Its content may be corrected, and its history is kept."
)


def _setting(default: Any, help: str, pattern: str = _ANY_TEXT) -> Any:
    """Declare a setting, whose type is that of its default. A pattern that starts with | also allows empty text."""
    return field(default=default, metadata={"help": help, "pattern": pattern})


@dataclass(frozen=True)
class Settings:
    """Hold a site's settings. Each field has the name of its key in lodserver.toml."""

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
    cache_seconds: int = _setting(
        300, "How long a client or proxy may keep an answer without asking again.", ZERO_OR_MORE
    )
    document_cache_mb: int = _setting(
        64,
        "The memory in which each web process keeps the documents last asked for. 0 for none.",
        ZERO_OR_MORE,
    )
    dump_cache_mb: int = _setting(
        10_000, "The disk space in which dumps are kept once they are made. The latest is kept even if it is larger."
    )
    sparql_timeout: float = _setting(30.0, "The seconds that a query may take.")
    sparql_memory_mb: int = _setting(1024, "The memory that a query's process may use.")
    sparql_result_mb: float = _setting(50.0, "The size that a query's result may reach.")
    sparql_workers: int = _setting(2, "The queries that each web process runs at once.")
    sparql_queue: int = _setting(4, "The queries that may wait in each web process. More get a 503.", ZERO_OR_MORE)
    downloads: int = _setting(
        32, "The dumps and other long answers that each process of `serve` sends at once. More get a 503."
    )
    client_timeout: float = _setting(
        60.0, "The seconds after which `serve` drops a client that takes nothing, or has not finished its request."
    )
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
    persistence: str = _setting(_DEFAULT_PERSISTENCE, "The site's promise about its identifiers, for ERC records.")
    public_quality: bool = _setting(False, "Whether each dataset's quality page is served.")
    metrics: bool = _setting(False, "Whether /-/metrics serves Prometheus metrics.")
    access_log: str = _setting("", "A file to log requests to, one JSON object on each line.")
    rules: tuple[Rule, ...] = _setting((), "`[[rules]]` tables that relate a dataset's records; see quality.md.")
