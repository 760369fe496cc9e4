"""An extractor's output."""

from dataclasses import dataclass

import numpy as np

from pitchgauge.arrays import Floats


@dataclass(frozen=True, eq=False)
class Track:
    """f0 in Hz (0 when unvoiced) at strictly rising frame-centre times in seconds, sample 0 being at 0 s."""

    time_s: Floats
    f0_hz: Floats
    confidence: Floats | None = None

    @property
    def frame_step_s(self) -> float:
        """The median step between frames; NaN with fewer than two."""
        return float(np.median(np.diff(self.time_s))) if len(self.time_s) > 1 else float("nan")
