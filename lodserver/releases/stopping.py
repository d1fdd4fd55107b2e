"""Define how guards stop a change that looks like a mistake."""

from collections.abc import Iterator
from contextlib import contextmanager

from converters.problems import Error, Place, Report, warning

MAX_EXAMPLES = 5


class StoppedError(Error):
    """Report that a guard has stopped a load, which --force would allow."""

    def __init__(self, reason: str, examples: list[str], advice: str, max_examples: int = MAX_EXAMPLES) -> None:
        example_lines = "".join(f"\n  {example}" for example in examples[:max_examples])
        self.objection = f"{reason}{example_lines}\n{advice}"
        super().__init__(f"Stopped, and nothing has changed: {self.objection} If this is what you mean, add --force.")


class Objections:
    """Gather every reason to stop one release. --force overrides them all, so the publisher must see them all."""

    def __init__(self) -> None:
        self._objections: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._objections)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the `StoppedError` that a check raises, so that the other checks still run."""
        try:
            yield
        except StoppedError as error:
            self._objections.append(error.objection)

    def stop_or_warn(self, report: Report, dry_run: bool) -> None:
        """Raise an error that gives each objection, if there is any. A dry run only warns."""
        if not self._objections:
            return
        explanation = "\n\nAlso, ".join(self._objections)
        if len(self._objections) == 1:
            explanation += " If this is what you mean, add --force."
        else:
            explanation += "\n\nAdd --force only if you mean all of this."
        if not dry_run:
            raise Error(f"Stopped, and nothing has changed: {explanation}")
        report.add(warning(Place(), f"A real load would stop: {explanation}"))
