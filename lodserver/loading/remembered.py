"""Carry a dataset's options from one load to the next."""

from dataclasses import fields
from pathlib import Path

from converters.options import Options, flag_of
from converters.problems import Error
from lodserver.registry.datasets import Dataset


def options_for_load(given_options: dict[str, str], previous: Dataset | None) -> Options:
    """Return the dataset's remembered options, each replaced by the one given, even if that is empty."""
    if not previous:
        return Options(**given_options)
    for option in fields(Options):
        if option.metadata["shapes_ids"] and option.name in given_options:
            old_value, new_value = previous.options.get(option.name, ""), given_options[option.name]
            if new_value.replace(" ", "") != old_value.replace(" ", ""):
                raise Error(
                    f"{flag_of(option)} cannot change from “{old_value}” to “{new_value}”, because the published ids "
                    f"of {previous.name} were made with it. Leave it out, or load into a new dataset."
                )
    return Options(**(previous.options | given_options))


def options_to_remember(options: Options) -> dict[str, str]:
    """Return the options that later loads will use unless they are given again."""
    remembered = {}
    for option in fields(Options):
        value = getattr(options, option.name)
        if value and option.metadata["remembered"]:
            is_path = option.metadata["value"] in ("FILE", "FOLDER")
            remembered[option.name] = str(Path(value).resolve()) if is_path else value
    return remembered
