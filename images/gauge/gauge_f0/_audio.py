"""The working copy of the audio, which both stages read."""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.signal import convolve, firwin, kaiserord, resample_poly

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

RATE = 16000  # four times the band, so that a cubic spline interpolates it well
BAND_HZ = 4000
TINY = 1e-20  # keeps silence from dividing by zero
_TRANSITION_HZ = 1000
_STOP_DB = 90


def working_copy(samples: Floats, rate: int, block_s: float) -> Singles:
    """Below BAND_HZ, at RATE, with no offset and a peak near 1. Single precision halves a long file."""
    up, down = Fraction(RATE, rate).as_integer_ratio()
    length, shape = kaiserord(_STOP_DB, 2 * _TRANSITION_HZ / (rate * up))
    taps = firwin(length | 1, BAND_HZ - _TRANSITION_HZ / 2, window=("kaiser", shape), fs=rate * up)
    margin = down * (length // (up * down) + 1)
    block = down * max(1, round(block_s * rate / down))
    offset, spread = samples.mean(), np.ptp(samples)
    copy = np.zeros(-(-len(samples) * up // down), dtype=np.float32)
    if spread == 0:
        return copy
    for start in range(0, len(samples), block):
        first = max(0, start - margin)
        piece = (samples[first : start + block + margin] - offset) / spread
        # resample_poly leaves a signal unfiltered when the rates agree.
        piece = resample_poly(piece, up, down, window=taps) if up != down else convolve(piece, taps, "same")
        target = copy[start * up // down : (start + block) * up // down]
        target[:] = piece[(start - first) * up // down :][: len(target)]
    return copy


def excerpt(audio: Singles, start: int, stop: int) -> Floats:
    """Samples from `start` to `stop`, with silence beyond the ends."""
    piece = np.zeros(stop - start)
    inside = audio[max(start, 0) : max(stop, 0)]
    piece[max(-start, 0) :][: len(inside)] = inside
    return piece
