"""A site: a folder with lodserver.toml and its data."""

import io
import shutil
import tomllib
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import tomli_w

from converters.problems import Error
from lodserver import settings
from lodserver.maintenance import copy_log
from lodserver.registry import datasets, migrations, upkeep
from lodserver.registry.database import Connection, Database
from lodserver.registry.datasets import SiteState
from lodserver.sparql.pool import Pool, Query, QueryError
from lodserver.triples.store import store_of

if TYPE_CHECKING:
    import rdflib.query

    from lodserver.loading.load import LoadResult
    from lodserver.releases.transaction import Transaction


class Site:
    """`Site(folder)` opens a site, and `Site.create` makes one. Every failure is a `lodserver.Error`.

    The public names are `create`, `open`, `load`, `query`, `close`, `folder` and `base_url`.
    """

    def __init__(self, folder: str | Path = ".") -> None:
        self.folder = Path(folder).resolve()
        self.settings = settings.read(self.folder)
        self.base_url = self.settings.base_url
        self.database = Database(self.folder, self.settings.database)
        self.store = store_of(self.folder, self.settings, self.database)
        self._catalogue: SiteState | None = None
        try:
            self._check_format()
            self._check_base_url()
        except Error:
            self.close()
            raise

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        return cls(folder)

    @classmethod
    def create(cls, folder: str | Path, base_url: str, **other_settings: Any) -> Self:
        """`other_settings` are those of lodserver.toml, such as `title`, `database` and `triple_store`."""
        with _new_site(Path(folder), {"base_url": base_url, **other_settings}) as (connection, checked):
            migrations.upgrade(connection)
            datasets.start(connection, checked.base_url)
        return cls(folder)

    @classmethod
    def restore(cls, backup: Path, folder: Path, **changed_settings: str) -> Self:
        from lodserver.maintenance.backup import Backup

        try:
            with zipfile.ZipFile(backup) as archive:
                content = Backup(archive)
                # The backup's own database and store may well be in use, so they are named again or not at all.
                values = (
                    tomllib.loads(content.settings_text)
                    | {"database": "", "triple_store": "embedded"}
                    | changed_settings
                )
                with _new_site(folder, values) as (connection, _):
                    content.fill(connection)
                    datasets.set_triple_store(connection, "")
                    content.unpack_files(folder)
        except Backup.DAMAGE as error:
            raise Error(f"{backup} cannot be restored: it is not a whole lodserver backup ({error}).") from None
        site = cls(folder)
        site.heal()
        return site

    def load(
        self,
        dataset: str,
        sources: str | Path | Sequence[str | Path],
        *,
        merge: bool = False,
        release: str = "",
        dry_run: bool = False,
        force: bool = False,
        strict: bool = False,
        workers: int = 1,
        **options: str | Path,
    ) -> "LoadResult":
        """As `lodserver load`. With more than one worker, the script needs an `if __name__ == "__main__"` guard."""
        from converters.api import as_list
        from lodserver.loading.load import LoadResult, Request, run

        texts = {name: str(value) for name, value in options.items()}
        request = Request(dataset, as_list(sources), texts, merge, release, dry_run, force, strict, workers)
        return run(self.database, self.store, request, LoadResult(dataset))

    def query(self, sparql: str) -> "rdflib.query.Result":
        """Runs a SPARQL query under the site's limits."""
        import rdflib.query

        syntax, body = self.answer(Query(sparql, "srj", "nt"))
        if syntax == "srj":
            return rdflib.query.Result.parse(io.BytesIO(body), format="json")
        result = rdflib.query.Result("CONSTRUCT")
        result.graph = rdflib.Graph().parse(data=body, format="nt")
        return result

    def close(self) -> None:
        self.database.close()
        if "_pool" in self.__dict__:
            self._pool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        with suppress(Exception):
            self.close()

    @contextmanager
    def reading(self) -> Iterator[tuple[Connection, SiteState]]:
        with self.database.reading() as connection:
            catalogue = self._catalogue
            if catalogue is None or catalogue.revision != datasets.revision(connection):
                catalogue = self._catalogue = datasets.read_site_state(connection)
            yield connection, catalogue

    def changing(self, warnings: list[str]) -> AbstractContextManager["Transaction"]:
        from lodserver.releases.transaction import changing

        return changing(self.database, self.store, warnings)

    def answer(self, query: Query) -> tuple[str, bytes]:
        """A load may retire the store's generation just as a query opens it. That query is run again."""
        while True:
            with self.reading() as (connection, catalogue):
                state, graphs = catalogue.triple_store, [each.uri for each in catalogue.datasets.values()]
                is_there = self.store.holds(state)
                location = self.store.location(connection, state) if is_there else ["embedded", ""]
            try:
                if graphs and not is_there:
                    raise QueryError(
                        503, "The triple store is missing. The publisher can rebuild it with lodserver verify --repair."
                    )
                return self._pool.run(query, location, graphs)
            except QueryError as error:
                with self.reading() as (_, now):
                    if error.status not in (400, 503) or now.triple_store == state:
                        raise

    def store_is_current(self, connection: Connection, catalogue: SiteState) -> bool:
        return not catalogue.datasets or (
            self.store.holds(catalogue.triple_store) and upkeep.outbox_is_empty(connection)
        )

    def heal(self) -> list[str]:
        """Rebuilds a missing triple store, and sends a remote one what it lacks. Returns any warnings."""
        warnings: list[str] = []
        with self.reading() as (connection, catalogue):
            if self.store_is_current(connection, catalogue):
                return warnings
        with self.changing(warnings) as transaction:
            if transaction.store_is_sound:
                transaction.abandon()
            transaction.rebuild()
        return warnings

    def backup(self, target: Path) -> None:
        from lodserver.maintenance import backup

        backup.write(self.database, self.folder, target)
        copy_log.note(self.folder, "backup", target)

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.settings)

    def _check_format(self) -> None:
        with self.database.reading() as connection:
            found = migrations.format_of(connection)
        migrations.check(found, self.database.name)
        if found != migrations.FORMATS[-1]:
            from lodserver.releases.transaction import alone

            target = self.folder / f"before-upgrade-from-format-{found}.zip"
            with alone(self.folder, wait=3600):
                if not target.exists():
                    self.backup(target)
                with self.database.writing() as connection:
                    migrations.upgrade(connection)

    def _check_base_url(self) -> None:
        with self.reading() as (_, catalogue):
            if catalogue.base_url == self.base_url:
                return
        if catalogue.datasets:
            raise Error(
                f"{self.folder / settings.FILE_NAME}: base_url cannot change to {self.base_url}, because every URI "
                f"that the site has published starts with {catalogue.base_url}. Put that back, or start a new site."
            )
        with self.changing([]) as transaction:
            datasets.set_base_url(transaction.connection, self.base_url)


@contextmanager
def _new_site(folder: Path, values: dict[str, Any]) -> Iterator[tuple[Connection, settings.Settings]]:
    """The settings file is written last, so a folder is a site only once it is a whole one."""
    checked = settings.checked(values, "The new site")
    database, is_new = Database(folder, checked.database), not folder.exists()
    if (folder / settings.FILE_NAME).exists() or (database.is_sqlite and database.file.exists()):
        raise Error(f"{folder} is a site already. Choose another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with database.writing(create=True) as connection:
            if migrations.format_of(connection):
                raise Error(
                    f"{database.name} holds a site already. To share it, copy that site's {settings.FILE_NAME}."
                )
            yield connection, checked
    except BaseException:
        for leftover in folder.glob(database.file.name + "*") if database.is_sqlite else ():
            leftover.unlink()
        if is_new:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    given = {name: value for name, value in values.items() if value != ""} | {"base_url": checked.base_url}
    (folder / settings.FILE_NAME).write_text(tomli_w.dumps(given), "utf-8")
