"""Define `lodserver verify`, which compares the search index and the triple store with the registry."""

from pathlib import Path

import click

from lodserver.cli.output import print_json, print_message, print_result
from lodserver.cli.shared_options import json_option, site_option
from lodserver.cli.site_access import open_site


@click.command()
@click.option("--repair", is_flag=True, help="Rebuild them if they do not.")
@site_option
@json_option
def verify(repair: bool, folder: Path, as_json: bool) -> None:
    """Check that the search index and the triple store match the registry."""
    from lodserver.maintenance import verify as verification

    site = open_site(folder)
    warnings: list[str] = []
    with site.write_transaction(warnings) as transaction:
        faults = list(verification.find_faults(transaction, site.store))
        # A rebuild starts from the registry, so it cannot mend damage to the registry itself.
        is_registry_damaged = any(fault.startswith(verification.DAMAGE_PREFIX) for fault in faults)
        is_repaired = repair and bool(faults) and not is_registry_damaged
        if is_repaired:
            transaction.rebuild()
        else:
            transaction.abandon()
    for warning in warnings:
        print_message(f"Warning: {warning}")
    is_ok = not faults or is_repaired
    if as_json:
        print_json({"ok": is_ok, "faults": faults, "repaired": is_repaired})
    elif faults:
        _print_faults(faults, repair, is_repaired)
    else:
        print_result("The search index and the triple store match the registry.")
    click.get_current_context().exit(0 if is_ok else 1)


def _print_faults(faults: list[str], repair: bool, is_repaired: bool) -> None:
    for fault in faults:
        print_result(fault)
    if is_repaired:
        print_result("They have been rebuilt.")
    elif repair:
        print_result()
    else:
        print_result("Run lodserver verify --repair.")
