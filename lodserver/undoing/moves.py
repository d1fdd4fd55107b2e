"""Rename a dataset, or move a site to another base URL."""

import time
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from converters.problems import Error
from lodserver.registry import datasets, readdressing
from lodserver.registry.moves import Move
from lodserver.releases.moving import move_records
from lodserver.releases.transaction import Transaction
from lodserver.settings.base_urls import base_url_warning


@dataclass
class MoveResult:
    """Describe what a rename or a rebase did. `old` and `new` are the dataset's URIs, or the base URLs."""

    old: str
    new: str
    # This counts the records, in any dataset, that have moved or that link to one that has.
    changed: int = 0
    # This has the number of each dataset's new release. It is empty after a dry run.
    releases: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        """Return the result as `--json` prints it."""
        return dict(vars(self))


def rename_dataset(transaction: Transaction, name: str, new_name: str, dry_run: bool) -> MoveResult:
    """Give a dataset another name. It may take back one of its own former names, but never another dataset's."""
    state = transaction.state
    dataset = state.dataset_named(name)
    if dataset.is_withdrawn:
        raise Error(f"{dataset.name} has been withdrawn. Bring it back with lodserver revert before you rename it.")
    if new_name == dataset.name:
        raise Error(f"The dataset is called {new_name} already.")
    owner = state.find_dataset(new_name)
    if owner and owner.id != dataset.id:
        raise Error(
            f"The name {new_name} belongs for good to the dataset {owner.name}, whose URIs were published under it. "
            "Choose another name."
        )
    datasets.check_name_is_free(transaction.connection, new_name)
    result = MoveResult(dataset.uri, state.base_url + new_name)
    note = f"The dataset {dataset.name} was renamed to {new_name}."
    return _move(transaction, {dataset.name: new_name}, state.base_url, note, dry_run, result)


def rebase_site(transaction: Transaction, base_url: str, dry_run: bool) -> MoveResult:
    """Give the site another base URL, which must be valid and end with a slash."""
    state = transaction.state
    if _with_plain_host(base_url) == _with_plain_host(state.base_url):
        raise Error(f"The site's base URL is {state.base_url} already.")
    names = readdressing.first_segments(transaction.connection)
    for former_base_url in (state.base_url, *state.moves.former_base_urls):
        _check_distinguishable(former_base_url, base_url, names | set(state.moves.current_names))
    result = MoveResult(state.base_url, base_url)
    if warning := base_url_warning(base_url):
        result.warnings.append(warning)
    if not names:
        datasets.set_base_url(transaction.connection, base_url)
        if dry_run:
            transaction.roll_back_at_end()
        return result
    note = f"The site moved from {state.base_url} to {base_url}."
    return _move(transaction, {name: name for name in sorted(names)}, base_url, note, dry_run, result)


def _with_plain_host(base_url: str) -> str:
    """Return a base URL with its host in lower case, since capitals there make no difference to where it leads."""
    parts = urlsplit(base_url)
    return parts._replace(netloc=parts.netloc.lower()).geturl()


def _check_distinguishable(old_base_url: str, new_base_url: str, names: set[str]) -> None:
    """Raise an error if one base URL is inside a dataset of the other, since a URI could then be old or new."""
    shorter, longer = sorted((old_base_url, new_base_url), key=len)
    name = longer.removeprefix(shorter).partition("/")[0]
    if longer.startswith(shorter) and name in names:
        raise Error(
            f"{longer} is inside {shorter}{name}, where records are published, so the old URIs could not be told "
            "from the new ones. Choose another base URL."
        )


def _move(
    transaction: Transaction, new_names: dict[str, str], base_url: str, note: str, dry_run: bool, result: MoveResult
) -> MoveResult:
    """Move the paths that start with each of these names, and fill in and return `result`."""
    connection = transaction.connection
    new_moves = [
        Move(
            id=move_id,
            old_base_url=transaction.state.base_url,
            old_name=old_name,
            new_base_url=base_url,
            new_name=new_name,
            time=int(time.time()),
            next_release_id=connection.next_id("releases"),
            next_record_id=connection.next_id("records"),
        )
        for move_id, (old_name, new_name) in enumerate(new_names.items(), connection.next_id("moves"))
    ]
    for name, release in move_records(transaction, new_moves, note, dry_run).items():
        result.changed += release.changed
        if not dry_run:
            result.releases[name] = release.number
    return result
