"""Define the error by which a guard stops a change that looks like a mistake."""

from converters.problems import Error

MAX_EXAMPLES = 5


class StoppedError(Error):
    """Report that a guard has stopped a load, which --force would allow."""

    def __init__(self, reason: str, examples: list[str], advice: str, max_examples: int = MAX_EXAMPLES) -> None:
        example_lines = "".join(f"\n  {example}" for example in examples[:max_examples])
        self.explanation = f"{reason}{example_lines}\n{advice} If this is what you mean, add --force."
        super().__init__(f"Stopped, and nothing has changed: {self.explanation}")
