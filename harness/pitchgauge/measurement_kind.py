"""What a measurement tells the command line. Its command.py holds one of these as MEASUREMENT."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Typer

if TYPE_CHECKING:
    from pitchgauge.dispatch.rerun import Rerun
    from pitchgauge.results.differences import Verification


@dataclass(frozen=True)
class Redraw:
    """The options of `report`."""

    movie: bool = True
    movie_axis: str | None = None
    overwrite: bool = False
    brief: bool = False


@dataclass(frozen=True)
class MeasurementKind:
    """Its functions import what they need when they run, so that --help answers at once."""

    commands: Sequence[Typer]
    marks: Sequence[str]  # any of these files shows that a results folder is of this kind
    redraw: Callable[[Path, Redraw], Path]  # gives the page's path
    verify: "Callable[[Path, Rerun], Verification] | None" = None
