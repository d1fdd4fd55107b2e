"""Create, open and use a site, which is a folder that holds lodserver.toml and its data.

Modules that only some methods need are imported inside those methods, so that a server or a command starts quickly.
"""

import io
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import asdict, replace
from functools import cached_property, partial
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from converters.problems import Error, Place, Report, warning
from lodserver import settings
from lodserver.registry import datasets, migrations, upkeep
from lodserver.registry.database import Connection, Database, UnavailableError
from lodserver.registry.datasets import Dataset, SiteState
from lodserver.releases import copy_log
from lodserver.sparql.pool import Pool, Query, QueryError
from lodserver.triples.backends import store_of

if TYPE_CHECKING:
    import rdflib.query

    from lodserver.loading.load import LoadResult
    from lodserver.releases.publish import Publication
    from lodserver.releases.transaction import Transaction
    from lodserver.undoing.moves import MoveResult

_LOG = logging.getLogger("lodserver")

# Another process may be upgrading the site, and a large one takes long.
_UPGRADE_WAIT_SECONDS = 3600
# A query can fail with either of these if its store is deleted as it opens it.
_RETRIED_STATUSES = (HTTPStatus.BAD_REQUEST, HTTPStatus.SERVICE_UNAVAILABLE)


class Site:
    """Give access to one site. `Site(folder)` opens a site, and `Site.create` makes one.

    Every failure is a `lodserver.Error`. The public names are `create`, `open`, `load`, `revert`, `withdraw`,
    `rename`, `rebase`, `query`, `close`, `folder` and `base_url`.
    """

    def __init__(self, folder: str | Path = ".") -> None:
        self.folder = Path(folder).resolve()
        self.settings = settings.read_settings(self.folder)
        self.base_url = self.settings.base_url
        self.database = Database(self.folder, self.settings.database)
        self.store = store_of(self.folder, self.settings, self.database)
        self._cached_state: SiteState | None = None
        try:
            self._upgrade_if_older()
            self._check_base_url()
        except Error:
            self.close()
            raise

    @classmethod
    def open(cls, folder: str | Path = ".") -> Self:
        """Open the site in a folder. A site of an older format is backed up and then upgraded."""
        return cls(folder)

    @classmethod
    def create(cls, folder: str | Path, base_url: str, **other_settings: Any) -> Self:
        """Make a new site and open it.

        `other_settings` are those of lodserver.toml, such as `title`, `database` and `triple_store`.
        """
        from lodserver.maintenance.new_site import create_site

        create_site(Path(folder), {"base_url": base_url, **other_settings})
        return cls(folder)

    @classmethod
    def restore(cls, backup: Path, folder: Path, **changed_settings: str) -> Self:
        """Make a new site from a backup, rebuild its indexes and triple store, and open it."""
        from lodserver.maintenance.new_site import restore_site

        restore_site(backup, folder, changed_settings)
        site = cls(folder)
        site.update_triple_store()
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
        """Load sources into a dataset, as `lodserver load` does, and return what changed.

        With more than one worker, the calling script needs an `if __name__ == "__main__"` guard.
        """
        from converters.api import as_list
        from lodserver.loading.load import LoadRequest, LoadResult, load_sources

        request = LoadRequest(
            dataset,
            as_list(sources),
            options={name: str(value) for name, value in options.items()},
            merge=merge,
            label=release,
            dry_run=dry_run,
            force=force,
            strict=strict,
            workers=workers,
        )
        return load_sources(self.database, self.store, request, LoadResult(dataset))

    def revert(self, dataset: str, release: int | str, *, dry_run: bool = False) -> "LoadResult":
        """Make a new release that equals the one with this number or label, and return what changed."""
        from lodserver.undoing.revert import revert_dataset

        return self._publish(dataset, partial(revert_dataset, release_name=str(release), dry_run=dry_run))

    def withdraw(self, dataset: str, *, dry_run: bool = False) -> "LoadResult":
        """Withdraw a whole dataset, so that its URIs answer 410, and return what changed."""
        from lodserver.undoing.withdraw import withdraw_dataset

        return self._publish(dataset, partial(withdraw_dataset, dry_run=dry_run))

    def rename(self, dataset: str, new_name: str, *, dry_run: bool = False) -> "MoveResult":
        """Give a dataset another name, and return what changed. Its old paths answer 301 for good."""
        from lodserver.undoing.moves import rename_dataset

        warnings: list[str] = []
        with self.write_transaction(warnings) as transaction:
            result = rename_dataset(transaction, dataset, new_name, dry_run)
        result.warnings += warnings
        return result

    def rebase(self, base_url: str, *, dry_run: bool = False) -> "MoveResult":
        """Move the site to another base URL, and return what changed. The old URIs still lead to their records."""
        from lodserver.undoing.moves import rebase_site

        base_url = settings.parse_settings({"base_url": base_url}, "Nothing has changed").base_url
        warnings: list[str] = []
        with self.write_transaction(warnings) as transaction:
            result = rebase_site(transaction, base_url, dry_run)
        if not dry_run:
            warnings += self._adopt_base_url(base_url)
        result.warnings += warnings
        return result

    def query(self, sparql: str) -> "rdflib.query.Result":
        """Run a SPARQL query under the site's limits, and return its result."""
        import rdflib.query

        syntax, body = self.run_query(Query(sparql, "srj", "nt"))
        if syntax == "srj":
            return rdflib.query.Result.parse(io.BytesIO(body), format="json")
        result = rdflib.query.Result("CONSTRUCT")
        result.graph = rdflib.Graph().parse(data=body, format="nt")
        return result

    def close(self) -> None:
        """Close the site's database connections, and stop any query workers that it started."""
        self.database.close()
        if "_query_pool" in self.__dict__:
            self._query_pool.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        with suppress(Exception):
            self.close()

    @contextmanager
    def reading(self) -> Iterator[tuple[Connection, SiteState]]:
        """Yield a connection that sees one snapshot of the registry, and the site's state in that snapshot."""
        with self.database.reading() as connection:
            state = self._cached_state
            if state is None or state.revision != datasets.read_revision(connection):
                state = self._cached_state = datasets.read_site_state(connection)
                # Another process may have rebased the site.
                self.base_url = state.base_url
            yield connection, state

    def write_transaction(self, warnings: list[str]) -> AbstractContextManager["Transaction"]:
        """Lock the site and begin a write transaction. Problems that follow the commit are added to `warnings`."""
        from lodserver.releases.transaction import write_transaction

        return write_transaction(self.database, self.store, warnings)

    def run_query(self, query: Query) -> tuple[str, bytes]:
        """Run a query in a worker, and return the answer's syntax and body.

        A load or a compaction may delete the store's old files just as a query opens them. That query is run again.
        """
        while True:
            with self.reading() as (connection, state):
                store_state = state.triple_store
                graphs = [dataset.uri for dataset in state.datasets.values()]
                store_exists = self.store.has_state(store_state)
                needed_compaction = self.store.needs_compaction(store_state)
                # A site with no datasets has no store yet, so its queries are run on an empty one.
                location = self.store.location(connection, store_state) if store_exists else ["embedded", ""]
            try:
                if graphs and not store_exists:
                    raise QueryError(
                        503, "The triple store is missing. The publisher can rebuild it with lodserver verify --repair."
                    )
                return self._query_pool.run(query, location, graphs)
            except QueryError as error:
                with self.reading() as (_, latest_state):
                    store_was_replaced = latest_state.triple_store != store_state
                store_was_compacted = needed_compaction and not self.store.needs_compaction(store_state)
                if error.status not in _RETRIED_STATUSES or not (store_was_replaced or store_was_compacted):
                    raise

    def store_is_current(self, connection: Connection, state: SiteState) -> bool:
        """Tell whether the triple store is there and has received every change."""
        if not state.by_id:
            return True
        return self.store.has_state(state.triple_store) and upkeep.outbox_is_empty(connection)

    def update_triple_store(self) -> list[str]:
        """Rebuild a missing triple store, or send a remote one the changes that it lacks. Return any warnings."""
        warnings: list[str] = []
        with self.reading() as (connection, state):
            if self.store_is_current(connection, state):
                return warnings
        # Every transaction sends the outbox, even one that is abandoned.
        with self.write_transaction(warnings) as transaction:
            if transaction.store_is_sound:
                transaction.abandon()
            transaction.rebuild()
        return warnings

    def compact_triple_store(self) -> None:
        """Compact the triple store if it needs it. Loads and queries go on meanwhile."""
        from lodserver.releases.transaction import site_lock_if_free

        with self.database.reading() as connection:
            store_state = upkeep.triple_store_state(connection)
        if self.store.needs_compaction(store_state):
            self.store.compact(store_state, site_lock_if_free(self.folder))

    def backup(self, target: Path) -> None:
        """Write the whole site to one file, and log that this copy exists."""
        from lodserver.maintenance.backup import write_backup

        write_backup(self.database, self.folder, target)
        copy_log.log_copy(self.folder, "backup", target)

    def _publish(self, dataset: str, change: Callable[["Transaction", Dataset, Report], "Publication"]) -> "LoadResult":
        """Make a change to a dataset in one transaction, and describe it as a load is described."""
        from lodserver.loading.load import LoadResult

        warnings: list[str] = []
        with self.write_transaction(warnings) as transaction:
            changed_dataset = transaction.state.dataset_named(dataset)
            publication = change(transaction, changed_dataset, Report())
        for message in warnings:
            publication.report.add(warning(Place(), message))
        return LoadResult(
            changed_dataset.name,
            publication.release_number,
            **asdict(publication.counts),
            report=publication.report,
            differences=publication.differences,
        )

    @cached_property
    def _query_pool(self) -> Pool:
        return Pool(self.settings)

    def _upgrade_if_older(self) -> None:
        """Back up a site of an older format, and migrate it in one transaction. Refuse one of a newer format."""
        with self.database.reading() as connection:
            site_format = migrations.format_of(connection)
        migrations.check_format(site_format, self.database.name)
        if site_format == migrations.latest_format():
            return

        from lodserver.releases import indexes, remembered_files
        from lodserver.releases.transaction import site_lock

        with site_lock(self.folder, wait=_UPGRADE_WAIT_SECONDS):
            with self.database.reading() as connection:
                if migrations.format_of(connection) != site_format:
                    # Another process upgraded the site while this one waited for the lock.
                    return
            # A copy from an interrupted upgrade is replaced, since the older lodserver may have loaded more since.
            self.backup(self.folder / f"before-upgrade-from-format-{site_format}.zip")
            with self.database.writing() as connection:
                migrations.upgrade(connection)
                remembered_files.adopt_files(connection, self.folder)
                indexes.rebuild_after_upgrade(connection, self.store)
                datasets.advance_revision(connection)
                store_state = upkeep.triple_store_state(connection)
            # A remote store that is down catches up later.
            with suppress(UnavailableError):
                self.store.settle(store_state)

    def _check_base_url(self) -> None:
        """Make the base_url setting agree with the registry. Editing it is enough only if nothing is published."""
        file, configured_url = self.folder / settings.FILE_NAME, self.settings.base_url
        with self.reading() as (_, state):
            if state.base_url == configured_url:
                return
        if configured_url in state.moves.former_base_urls:
            # A rebase was killed just after its commit, or was run on another machine that shares the database.
            _LOG.warning("%s: base_url is now %s, where lodserver rebase has moved the site.", file, state.base_url)
            for message in self._adopt_base_url(state.base_url):
                _LOG.warning("%s", message)
        elif state.by_id:
            raise Error(
                f"{file}: base_url cannot change to {configured_url} here, because every URI that the site has "
                f"published starts with {state.base_url}. Put that back, and then run: "
                f"lodserver rebase {configured_url}"
            )
        else:
            with self.write_transaction([]) as transaction:
                datasets.set_base_url(transaction.connection, configured_url)
            self.base_url = configured_url

    def _adopt_base_url(self, base_url: str) -> list[str]:
        """Put the registry's new base URL in the settings and their file. Return any warnings."""
        self.base_url = base_url
        self.settings = replace(self.settings, base_url=base_url)
        try:
            settings.write_base_url(self.folder, base_url)
        except OSError as error:
            return [f"{settings.FILE_NAME} cannot be written ({error.strerror}). Set its base_url to {base_url}."]
        return []
