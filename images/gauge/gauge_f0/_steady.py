"""For a voice that holds still: the harmonics are corrected and weighted by a model of the vocal tract."""

from typing import NamedTuple

import numpy as np

from gauge_f0 import _amplitude
from gauge_f0._amplitude import cell_mean, examine, lasting_mean, local_mean, to_hops
from gauge_f0._audio import TINY, Floats
from gauge_f0._demodulate import Harmonics
from gauge_f0._filters import BROAD, FLAT, filtered, is_small, noise_gain

REACH_HOPS = _amplitude.REACH_HOPS + len(FLAT)
_MOST_HARMONICS = 12
_NOISE_OF_AN_ABSENT_HARMONIC = 0.3  # relative to its carrier; from here on a harmonic is soon ignored
# These are relative to the movement of the pitch.
_NOISE_THAT_CALLS_FOR_OVERTONES = 0.003
_RINGING_THAT_CALLS_FOR_OVERTONES = 0.1
_LEAST_RINGING_OF_AN_OVERTONE = 0.0003
_HARM_OF_RINGING = 0.02  # beside noise of the same power; most of it only filters the modulation
_MOST_TRACT_ERROR = 0.15  # of the pitch's movement
_MOST_ERROR_OVER_DISCORD = 2


class Readings(NamedTuple):
    """Log f0 at each hop in two ways, each with the log of the error that the model's misfit suggests."""

    fundamental: Floats
    fundamental_error: Floats
    harmonics: Floats
    harmonics_error: Floats
    call_for_overtones: Floats  # above 0 where the fundamental is too disturbed to stand alone


def read_steady(harmonics: Harmonics) -> Readings:
    count = min(_MOST_HARMONICS, np.count_nonzero(harmonics.in_band.any(axis=1)))
    magnitude, corrections, in_band = (each[:count].astype(np.float64) for each in harmonics[2:])
    numbers = harmonics.numbers[:count].astype(np.float64)
    evidence = examine(magnitude, harmonics.log_guide, numbers)
    corrections = corrections - _credible(evidence.tract_error, corrections, harmonics.log_guide)
    power = magnitude[:, 1:] * magnitude[:, :-1] + TINY**2
    strength = numbers**2 * power / local_mean(power)

    def combined(weights: Floats) -> tuple[Floats, Floats]:
        noise = filtered((weights**2 * evidence.noise / strength).sum(axis=0), BROAD)
        log_f0 = filtered(harmonics.log_guide + (weights * corrections).sum(axis=0), FLAT)
        return log_f0, np.log(noise * noise_gain(FLAT) + TINY) / 2

    # The tract delays each harmonic differently, so weights that waver would be a disturbance themselves.
    calm = 1 / evidence.noise.min(axis=0)
    noise, ringing, movement = (lasting_mean(each * calm) / lasting_mean(calm) for each in evidence[:3])
    call = (
        noise[0] / _NOISE_THAT_CALLS_FOR_OVERTONES + ringing[0] / _RINGING_THAT_CALLS_FOR_OVERTONES
    ) / movement
    ringing[1:] += _LEAST_RINGING_OF_AN_OVERTONE * numbers[1:] ** 2 * movement
    weights = numbers**2 * in_band / (noise + _HARM_OF_RINGING * ringing)
    weights *= is_small(noise / _NOISE_OF_AN_ABSENT_HARMONIC)
    return Readings(*combined(1.0 * (numbers == 1)), *combined(weights / weights.sum(axis=0)), np.log(call))


def _credible(tract_error: Floats, corrections: Floats, log_guide: Floats) -> Floats:
    """A tremolo can fit the model too, and then implies an error that is not there.

    A real one is smaller than the pitch's movement, and sets its harmonic at odds with both neighbours.
    """
    discord = np.pad(cell_mean(np.diff(corrections, axis=0) ** 2), ((1, 1), (0, 0)), constant_values=np.inf)
    most = np.minimum(
        _MOST_ERROR_OVER_DISCORD * np.minimum(discord[1:], discord[:-1]),
        _MOST_TRACT_ERROR**2 * cell_mean((log_guide - local_mean(log_guide)) ** 2),
    )
    return tract_error * to_hops(is_small(np.minimum(cell_mean(tract_error**2) / (most + TINY), 1e6)))
