"""The questions that SQLite and PostgreSQL must each be asked in their own way: words, and boxes."""

from lodserver.registry.database import Connection, Row
from lodserver.search.entries import Box

_HAS_WORDS = "array_to_tsvector(string_to_array(folded, ' ')) @@ CAST(? AS tsquery)"


def with_phrase(connection: Connection, phrase: str, columns: str = "rowid") -> list[Row]:
    """The values that hold these folded words in a row. Folding leaves no character that either syntax cares about."""
    if connection.is_sqlite:
        return connection.rows(f"SELECT {columns} FROM words WHERE words MATCH ?", f'"{phrase}"')
    every_word = " & ".join(f"'{word}'" for word in phrase.split())
    return connection.rows(
        f"SELECT {columns} FROM words WHERE {_HAS_WORDS} AND strpos(' ' || folded || ' ', ?) > 0",
        every_word,
        f" {phrase} ",
    )


def with_any(connection: Connection, words: list[str], prefix: bool = False, limit: int = 2000) -> list[str]:
    """The folded text of some values that hold one of these words, or a word that starts with one."""
    if connection.is_sqlite:
        query = " OR ".join(f'"{word}"' + "*" * prefix for word in words)
        return connection.column("SELECT folded FROM words WHERE words MATCH ? ORDER BY rowid LIMIT ?", query, limit)
    query = " | ".join(f"'{word}'" + ":*" * prefix for word in words)
    return connection.column(f"SELECT folded FROM words WHERE {_HAS_WORDS} ORDER BY rowid + 0 LIMIT ?", query, limit)


def near(connection: Connection, box: Box) -> list[Row]:
    """The id, field, parts and box of each extent that overlaps a box, and perhaps of a few just beside it."""
    select = "SELECT x.id, x.field, x.parts, x.west, x.east, x.south, x.north FROM "
    west, east, south, north = map(float, box)
    if connection.is_sqlite:
        sql = (
            "boxes b CROSS JOIN extents x WHERE b.east >= ? AND b.north >= ? AND b.west <= ? AND b.south <= ? AND "
            "x.id = b.id"
        )
    else:
        sql = "extents x WHERE box(point(west, south), point(east, north)) && box(point(?, ?), point(?, ?))"
    return connection.rows(select + sql, west, south, east, north)
