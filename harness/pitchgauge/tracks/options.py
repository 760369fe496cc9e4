"""What a user can say about a track file that the file does not say itself."""

import math
from dataclasses import dataclass
from typing import Literal

from pitchgauge.errors import InputError
from pitchgauge.tracks.units import parse_unit


@dataclass(frozen=True)
class TrackOptions:
    """What a track file does not say itself, for `read_track`, `score` and `analyze`.

    Parameters
    ----------
    time_column : str, optional
        The column of times: its name in the header, or its number from 1, such as "2".
    f0_column : str, optional
        The column of f0 values, given in the same way.
    time_unit : str, optional
        The unit of the times: "s" or "ms".
    frame_step : float, optional
        For a file with no times: the step between its frames in seconds, above 0 and up to 1.
    first_time : float, optional
        For such a file: the time of its first frame's centre in seconds. The default is 0.
    f0_unit : str, optional
        The unit of the values, such as "midi", "semitones:100", "ln" or "period:ms". docs/track-formats.md
        lists them all. The default is the unit that the file states, or else Hz.
    interpolate : bool
        Whether to join the points of a stylised contour by straight lines, as Praat does.

    Examples
    --------
    >>> from pathlib import Path
    >>> from pitchgauge import TrackOptions, read_track
    >>> _ = Path("periods.txt").write_text("5.0 0.9\\n4.0 0.8\\n")
    >>> options = TrackOptions(f0_column="1", frame_step=0.01, first_time=0.02, f0_unit="period:ms")
    >>> track = read_track("periods.txt", options)
    >>> track.time_s.tolist(), track.f0_hz.tolist()
    ([0.02, 0.03], [200.0, 250.0])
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
