"""Run ordinary Jinja templates with less overhead, through the classes that Jinja lets an environment replace.

Nothing here changes what a template may say or what it renders.
"""

from collections.abc import Callable, MutableMapping
from types import BuiltinMethodType, MethodType
from typing import Any

import jinja2
import markupsafe
from jinja2 import nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context


def escape_output(value: object) -> str:
    """Escape what a template prints as markupsafe does, but without making a Markup of text that is only joined."""
    if type(value) is not str:
        return markupsafe.escape(value)
    if "&" in value or "<" in value or ">" in value or '"' in value or "'" in value:
        return markupsafe.escape(value)
    return value


class _CodeGenerator(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:  # noqa: N802 - Jinja's name
        """Compile a template to a module that escapes its output with `escape_output`."""
        super().visit_Template(node, frame)
        self.writeline(f"from {__name__} import escape_output as escape")


class _Context(Context):
    def call(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        """Call a plain method at once. Jinja would first look in several places to see if it wants the context."""
        is_plain_method = type(function) is BuiltinMethodType or (
            type(function) is MethodType and not vars(function.__func__)
        )
        if not is_plain_method:
            return super().call(function, *arguments, **keywords)
        keywords.pop("_block_vars", None)
        keywords.pop("_loop_vars", None)
        return function(*arguments, **keywords)


class Environment(jinja2.Environment):
    """Act as Jinja's environment, if its globals are all set before the first template is loaded."""

    code_generator_class = _CodeGenerator
    context_class = _Context

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """Return a template's globals as one dictionary. Jinja's chain of them is slow to copy for each page."""
        return {**self.globals, **(d or {})}
