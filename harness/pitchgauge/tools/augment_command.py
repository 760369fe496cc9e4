"""The command that writes all-pass filtered copies of a sound."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from pitchgauge import command_options as options

commands = Typer()
_PANEL = "Real voices and rooms"


@commands.command(rich_help_panel=_PANEL)
def augment(
    sound: Annotated[Path, Argument(metavar="IN", help="An audio file.")],
    out: Annotated[Path, Option("--out", "-o", help="The folder for the copies.")] = Path("augmented"),
    copies: Annotated[int, Option(help="Each has a filter of its own.")] = 4,
    duration_ms: Annotated[float, Option(help="How far a filter spreads a click, from 1 to 100.")] = 5.0,
    seed: Annotated[int, Option(help="Draws the filters.")] = 0,
    overwrite: options.Overwrite = False,
) -> None:
    """Write all-pass filtered copies: the same spectrum, another waveform."""
    from pitchgauge.tools.augment import augment

    for path in augment(sound, out, copies=copies, duration_ms=duration_ms, seed=seed, overwrite=overwrite):
        print(path)
