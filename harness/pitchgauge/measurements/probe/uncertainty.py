"""An extractor's overall figures, with 95 % intervals from resampling speakers, files or seconds of voice."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from pitchgauge.arrays import Floats
from pitchgauge.capricep.response import Response
from pitchgauge.measurements.probe import figures
from pitchgauge.measurements.probe.change import FRAME_RATE
from pitchgauge.measurements.probe.common import Aligned
from pitchgauge.measurements.probe.indices import INDICES
from pitchgauge.measurements.probe.tally import Tally
from pitchgauge.results.intervals import Estimate

Resampled = Literal["speakers", "files", "seconds"]

_FEWEST_UNITS = 5
_MOST_UNITS = 200  # more are put into this many groups, which gives the same interval
_RESAMPLINGS = 300


def pieces_of(excerpt: Aligned) -> NDArray[np.intp]:
    """Numbers the frames, so that each piece has about a second of the common ones."""
    before = excerpt.frames.common.cumsum() - excerpt.frames.common
    total = int(excerpt.frames.common.sum())
    count = max(1, round(total / FRAME_RATE))
    return np.minimum(before * count // max(total, 1), count - 1)


class Units:
    """What is resampled: the largest kind of thing of which there are enough."""

    def __init__(self, pieces: dict[tuple[str, float], int], speakers: dict[str, str | None]) -> None:
        """From the number of pieces by excerpt (file and start), and the speaker of each file."""
        self.kind: Resampled = "files" if len(speakers) >= _FEWEST_UNITS else "seconds"
        if all(speakers.values()) and len(set(speakers.values())) >= _FEWEST_UNITS:
            self.kind = "speakers"
        numbers: dict[object, int] = {}
        self.of_pieces: dict[tuple[str, float], list[int]] = {}
        for (file, start_s), count in pieces.items():
            keys = [
                {"speakers": speakers[file], "files": file, "seconds": (file, start_s, piece)}[self.kind]
                for piece in range(count)
            ]
            units = [numbers.setdefault(key, len(numbers)) % _MOST_UNITS for key in keys]
            self.of_pieces[file, start_s] = units
        self.count = min(len(numbers), _MOST_UNITS)
        # How often each unit is drawn. The first row is the sample itself, and all extractors share the rest.
        drawn = np.random.default_rng(0).multinomial(self.count, [1 / self.count] * self.count, _RESAMPLINGS)
        self.draws: Floats = np.vstack([np.ones(self.count), drawn])

    def estimate(self, values: Floats, *, geometric: bool = False) -> Estimate:
        """From a value for each of `draws`. Student's t widens the interval when the units are few."""
        if geometric:
            return Estimate(*np.exp(self.estimate(np.log(values))))
        resampled = values[1:][np.isfinite(values[1:])]
        if self.count < 2 or len(resampled) < _RESAMPLINGS / 2:
            return Estimate(values[0], np.nan, np.nan)
        half_width = stdtrit(self.count - 1, 0.975) * resampled.std() * np.sqrt(self.count / (self.count - 1))
        return Estimate(values[0], values[0] - half_width, values[0] + half_width)


def resampled_figures(
    tally: Tally, units: Units, lag_s: float | None, *, with_error: bool
) -> tuple[dict[str, Floats], Response | None]:
    """Each index for each of the units' draws, and the response itself. No `lag_s` gives only the shares."""
    counts = units.draws @ tally.counts
    rows = [figures.share_figures(each) for each in counts]
    response = None
    if lag_s is not None:
        # One Newton step from the pooled fit stands for a new fit to each draw.
        equations, judged = tally.overall.equations, tally.counts[:, -1]
        pulls = tally.pulls - np.outer(judged / judged.sum(), tally.pulls.sum(axis=0))
        taps = equations.solve() + equations.solve((units.draws @ pulls).T).T
        shapes_db = units.draws @ tally.shapes_db / np.maximum(counts[:, -1:], 1)
        frames, power = np.array(tally.overall.errors).T
        unit_of_error = np.array(tally.unit_of_error)
        for number, draw in enumerate(units.draws):
            error_db = figures.typical_error_db(frames * draw[unit_of_error], power, counts[number])
            found = (taps[number], lag_s, error_db if with_error else np.nan, shapes_db[number])
            rows[number] |= figures.response_figures(*found)
            response = response or figures.response_of(*found)
    columns = {index.column: np.array([row.get(index.column, np.nan) for row in rows]) for index in INDICES}
    return columns, response
