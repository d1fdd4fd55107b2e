"""Print what `rename` or `rebase` did."""

from typing import TYPE_CHECKING

from converters.problems import count_with_noun
from lodserver.cli.output import print_json, print_message, print_result

if TYPE_CHECKING:
    from lodserver.undoing.moves import MoveResult


def print_move_result(result: "MoveResult", is_dry_run: bool, as_json: bool) -> None:
    """Print the warnings, and then the result in words or in JSON."""
    for message in result.warnings:
        print_message(f"Warning: {message}")
    changed_records = count_with_noun(result.changed, "record")
    if as_json:
        print_json(result.as_json())
    elif is_dry_run:
        print_result(
            f"{result.old} would move to {result.new}, which would change {changed_records}. "
            "This was a dry run, so nothing has changed."
        )
    else:
        print_result(f"{result.old} has moved to {result.new}, which changed {changed_records}.")
        for name, number in result.releases.items():
            print_result(f"{name} is now at release {number}.")
