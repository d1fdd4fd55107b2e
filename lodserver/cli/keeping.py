"""verify, backup, restore and purge."""

import time
from pathlib import Path

import click

from converters.problems import Error
from lodserver.cli import terminal
from lodserver.cli.terminal import json_option, say, site_option, tell


@click.command()
@click.option("--repair", is_flag=True, help="Rebuild them if they do not.")
@site_option
@json_option
def verify(repair: bool, folder: Path, as_json: bool) -> None:
    """Check that the search index and the triple store match the registry."""
    from lodserver.maintenance import verify as verifying

    site, warnings = terminal.open_site(folder), list[str]()
    with site.changing(warnings) as transaction:
        faults = list(verifying.faults(transaction, site.store))
        is_repaired = bool(faults) and repair and not any(each.startswith(verifying.DAMAGE) for each in faults)
        transaction.rebuild() if is_repaired else transaction.abandon()
    for warning in warnings:
        tell(f"Warning: {warning}")
    if as_json:
        terminal.say_json({"ok": not faults or is_repaired, "faults": faults, "repaired": is_repaired})
    else:
        outcome = "They have been rebuilt." if is_repaired else "Run lodserver verify --repair." * (not repair)
        say("\n".join([*faults, outcome]) if faults else "The search index and the triple store match the registry.")
    click.get_current_context().exit(1 if faults and not is_repaired else 0)


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path, dir_okay=False))
@site_option
def backup(file: Path | None, folder: Path) -> None:
    """Write the whole site to one portable file, even while it is served or loaded."""
    target = file or Path(time.strftime("lodserver-backup-%Y%m%d-%H%M%S.zip", time.gmtime()))
    terminal.open_site(folder).backup(target)
    say(str(target))


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.argument("target", metavar="[DIR]", required=False, type=click.Path(path_type=Path))
@click.option("--database", metavar="URL", help="A postgresql:// URL. Otherwise the restored site uses SQLite.")
@click.option("--triple-store", metavar="embedded|sql|URL", help="Otherwise the restored site uses the embedded store.")
@site_option
def restore(file: Path, target: Path | None, folder: Path, **settings: str | None) -> None:
    """Make a new site from a backup, with every id, alias and version."""
    from lodserver.site import Site

    with Site.restore(file, target or folder, **terminal.given(settings)) as site:
        say(f"Restored {site.base_url} in {site.folder}.")


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="DATASET ID...")
@site_option
def purge(names: tuple[str, ...], folder: Path) -> None:
    """Erase records' past versions for good. Load the corrected record, or withdraw it, first."""
    from lodserver.maintenance import purge as purging
    from lodserver.registry.snapshot import Snapshot

    site, warnings = terminal.open_site(folder), list[str]()
    with site.changing(warnings) as transaction:
        snapshot = Snapshot(transaction.connection, transaction.state, site.settings)
        dataset, ids = ("", names) if "/" in names[0] else (snapshot.state.named(names[0]).name, names[1:])
        if not ids:
            raise click.UsageError(f"Name the records, like: lodserver purge {dataset} ID")
        message = purging.erase(transaction, [purging.named(snapshot, dataset, each) for each in ids])
    say(message)
    if warnings:
        raise Error(f"The versions no longer answer, but the purge is not complete. {' '.join(warnings)}")


COMMANDS = (verify, backup, restore, purge)
