"""Run the queries that differ between SQLite and PostgreSQL: full-text search and spatial search.

Words must be folded first. Folding leaves no character that is special in either full-text syntax.
"""

from lodserver.registry.database import Connection, Row
from lodserver.search.extents import Box

_POSTGRESQL_MATCH = "array_to_tsvector(string_to_array(folded, ' ')) @@ CAST(? AS tsquery)"


def values_with_phrase(connection: Connection, phrase: str, columns: str = "rowid") -> list[Row]:
    """Return these columns of each indexed value that contains the words of a phrase, next to each other."""
    if connection.is_sqlite:
        return connection.rows(f"SELECT {columns} FROM words WHERE words MATCH ?", f'"{phrase}"')
    every_word = " & ".join(f"'{word}'" for word in phrase.split())
    sql = f"SELECT {columns} FROM words WHERE {_POSTGRESQL_MATCH} AND strpos(' ' || folded || ' ', ?) > 0"
    return connection.rows(sql, every_word, f" {phrase} ")


def texts_with_any_word(
    connection: Connection, words: list[str], as_prefix: bool = False, limit: int = 2000
) -> list[str]:
    """Return the folded text of the first values that contain one of the words, or a word that starts with one."""
    if connection.is_sqlite:
        wildcard = "*" if as_prefix else ""
        query = " OR ".join(f'"{word}"{wildcard}' for word in words)
        sql = "SELECT folded FROM words WHERE words MATCH ? ORDER BY rowid LIMIT ?"
    else:
        wildcard = ":*" if as_prefix else ""
        query = " | ".join(f"'{word}'{wildcard}" for word in words)
        # Adding 0 keeps the planner from walking the primary key instead of using the full-text index.
        sql = f"SELECT folded FROM words WHERE {_POSTGRESQL_MATCH} ORDER BY rowid + 0 LIMIT ?"
    return connection.column(sql, query, limit)


def extents_near(connection: Connection, box: Box) -> list[Row]:
    """Return each extent that overlaps a box, and perhaps a few that are just beside it.

    A row is the extent's id, its field, its record's number of parts, and its west, east, south and north.
    """
    select = "SELECT x.id, x.field, x.parts, x.west, x.east, x.south, x.north FROM "
    west, east, south, north = map(float, box)
    if connection.is_sqlite:
        source = (
            "boxes b CROSS JOIN extents x "
            "WHERE b.east >= ? AND b.north >= ? AND b.west <= ? AND b.south <= ? AND x.id = b.id"
        )
    else:
        source = "extents x WHERE box(point(west, south), point(east, north)) && box(point(?, ?), point(?, ?))"
    return connection.rows(select + source, west, south, east, north)
