"""Read a dataset's list of protected taxa outside a conversion, so that a site can check records against it."""

from contextlib import ExitStack

from converters.formats.specimens import protection
from converters.job import Job
from converters.minting.minter import Minter
from converters.options import Options
from converters.problems import Report


def read_protection_list(options: Options) -> protection.Protection:
    """Return the protection that the options --protect and --generalise ask for.

    Warnings about the file's encoding are dropped, because the conversion that first read the file reported them.
    """
    with ExitStack() as cleanup:
        return protection.read_protection(Job(Minter(""), options, Report(), cleanup=cleanup))
