"""What a user can say about a track file that the file does not say itself."""

import math
from dataclasses import dataclass
from typing import Literal

from pitchgauge.errors import InputError
from pitchgauge.tracks.units import parse_unit


@dataclass(frozen=True)
class TrackOptions:
    """Columns are header names or numbers from 1.

    `frame_step` and `first_time` are in seconds, and serve a file with no time column. `f0_unit` is the unit
    of the values, such as "midi", "semitones:100", "ln" or "period:ms"; docs/track-formats.md lists them.
    `interpolate` joins the points of a stylised contour by straight lines.
    """

    time_column: str | None = None
    f0_column: str | None = None
    time_unit: Literal["s", "ms"] | None = None
    frame_step: float | None = None
    first_time: float | None = None
    f0_unit: str | None = None
    interpolate: bool = False

    def __post_init__(self) -> None:
        if self.f0_unit is not None:
            parse_unit(self.f0_unit)
        if self.time_unit not in (None, "s", "ms"):
            raise InputError(f"--time-unit is {self.time_unit!r}; it must be s or ms")
        if self.frame_step is not None and not 0 < self.frame_step <= 1:
            raise InputError(
                f"--frame-step is {self.frame_step:g}; give seconds, above 0 and up to 1 (10 ms is 0.01)"
            )
        if self.first_time is not None and not math.isfinite(self.first_time):
            raise InputError(f"--first-time is {self.first_time:g}; it must be a time in seconds")
        if self.time_column is not None and self.frame_step is not None:
            raise InputError("give either --time-column or --frame-step, not both")
