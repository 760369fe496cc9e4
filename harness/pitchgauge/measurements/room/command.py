"""Commands that measure a recording chain."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from pitchgauge import command_options as options
from pitchgauge.measurement_kind import MeasurementKind, Redraw

commands = Typer()
_PANEL = "Real voices and rooms"
_room = Typer(no_args_is_help=True, help="Measure a loudspeaker, room and microphone.")
commands.add_typer(_room, name="room", rich_help_panel=_PANEL)


@_room.command()
def signal(
    out: Annotated[Path, Option("--out", "-o", help="The WAV file.")],
    rate: Annotated[int, Option(help="The sample rate in Hz.")] = 48000,
    overwrite: options.Overwrite = False,
) -> None:
    """Write the test signal to play and record (18 s), with its recipe."""
    from pitchgauge.measurements.room.run import write_room_signal

    print(write_room_signal(out, rate=rate, overwrite=overwrite))


@_room.command()
def analyze(
    recording: Annotated[Path, Argument(help="A recording of the whole test signal.")],
    out: options.Out = None,
    signal: Annotated[
        Path | None, Option(help="The WAV that was played, or its recipe.", show_default="the 48 kHz signal")
    ] = None,
    channel: Annotated[int | None, Option(help="Counted from 1.", show_default="the clearest")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write the impulse response, and a page with the linear, non-linear and random parts."""
    from pitchgauge.measurements.room.run import analyze_room

    print(analyze_room(recording, out, signal=signal, channel=channel, overwrite=overwrite))


def _redraw(folder: Path, request: Redraw) -> Path:
    from pitchgauge.measurements.room.page import redraw

    return redraw(folder, request)


MEASUREMENT = MeasurementKind([commands], ["room.json", "linear_raw.csv"], _redraw)
