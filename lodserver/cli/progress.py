"""Show a command's progress on standard error: as a bar on a terminal, and as an occasional plain line in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from lodserver.cli.output import print_message

if TYPE_CHECKING:
    from rich.progress import Progress as ProgressBar

SECONDS_BETWEEN_LINES = 10
SECONDS_BETWEEN_BAR_UPDATES = 0.2


@contextmanager
def show_progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """Yield a function to call with the name of the stage, the number of items done, and the total if it is known."""
    bar = _create_bar() if sys.stderr.isatty() else None
    interval = SECONDS_BETWEEN_BAR_UPDATES if bar else SECONDS_BETWEEN_LINES
    stage_start_times: dict[str, float] = {}
    last_shown_at = time.monotonic()

    def update(stage: str, done: int, total: int | None) -> None:
        nonlocal last_shown_at
        now = time.monotonic()
        elapsed = now - stage_start_times.setdefault(stage, now)
        # A bar shows a new stage at once.
        is_urgent = bar is not None and elapsed == 0
        if now - last_shown_at < interval and not is_urgent:
            return
        last_shown_at = now
        figures = _describe_progress(done, total, elapsed)
        if bar:
            # `update` would take a total of None to mean that the total has not changed.
            bar.tasks[0].total = total
            bar.update(bar.task_ids[0], description=stage, completed=done, figures=figures)
        else:
            print_message(f"{stage}: {figures}".rstrip(": "))

    with bar or nullcontext():
        yield update


def _describe_progress(done: int, total: int | None, elapsed: float) -> str:
    """Return text like "200 of 1,000, 50 a second, 16 s left", with as much of that as is known."""
    if not done:
        return ""
    rate = done / elapsed if elapsed else 0
    count = f"{done:,} of {total:,}" if total else f"{done:,}"
    text = f"{count}, {rate:,.0f} a second"
    if total and rate:
        text += f", {max(total - done, 0) / rate:,.0f} s left"
    return text


def _create_bar() -> "ProgressBar":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[figures]}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("Starting", total=None, figures="")
    return bar
