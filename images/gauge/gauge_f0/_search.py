"""The coarse stage: which frames are voiced, and their pitch to within a few per cent.

Autocorrelation and path search follow Boersma (1993), Proceedings of the Institute of Phonetic Sciences
17, 97–110. The spectrum is partly whitened first, so that a harmonic on a formant cannot pass for the pitch.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter1d
from scipy.signal.windows import hann

from gauge_f0._audio import BAND_HZ, RATE, TINY, Floats, excerpt

STEP_S = 0.005
_HOP = round(STEP_S * RATE)
_WINDOW_PERIODS = 3  # of the floor
_LEVEL_WINDOW_S = 0.02
_ENVELOPE_BLUR_HZ = 200
_WHITENING = 0.5  # the power of the envelope that is divided out
_TILT_FROM_HZ = 1000  # higher harmonics blur first when the pitch moves
_RANGE_SLACK = 1.06  # vibrato on a note at the floor or ceiling stays in range
_CANDIDATES = 6
_COST_PER_OCTAVE_DOWN = 0.05  # multiples of the period correlate as well as the period does
_COST_PER_OCTAVE_JUMPED = 2.0
_COST_OF_VOICING_CHANGE = 0.4
_SILENCE_RAMP_DB = 10


class CoarseTrack(NamedTuple):
    """A frame every STEP_S from 0 s. The periodicity runs from 0 to 1."""

    f0_hz: Floats
    periodicity: Floats


def search(
    audio: NDArray[np.float32],
    *,
    floor_hz: float,
    ceiling_hz: float,
    voicing_threshold: float,
    silence_db: float,
    block_s: float,
) -> CoarseTrack:
    count = len(audio) // _HOP + 1
    reach = round(_WINDOW_PERIODS / 2 * RATE / floor_hz)
    block = max(1, round(block_s / STEP_S))
    f0_hz, height = np.empty((2, count, _CANDIDATES))
    power = np.empty(count)
    for start in range(0, count, block):
        rows = slice(start, min(start + block, count))
        piece = excerpt(audio, start * _HOP - reach, (rows.stop - 1) * _HOP + reach + 1)
        frames = sliding_window_view(piece, 2 * reach + 1)[::_HOP, ::2]  # the band allows half the rate
        f0_hz[rows], height[rows] = _peaks(_correlation(frames, floor_hz), floor_hz, ceiling_hz)
        power[rows] = _central_power(frames)

    level_db = 10 * np.log10(np.maximum(power / max(power.max(), TINY), TINY))
    unvoiced_merit = voicing_threshold + np.clip(0.5 + (silence_db - level_db) / _SILENCE_RAMP_DB, 0, 2)
    choice = _best_path(np.log2(f0_hz), _merit(f0_hz, height), unvoiced_merit)
    voiced = choice < _CANDIDATES
    chosen = np.arange(count), np.where(voiced, choice, 0)
    return CoarseTrack(f0_hz[chosen] * voiced, np.clip(height[chosen], 0, 1))


def _central_power(frames: Floats) -> Floats:
    """From a window much shorter than the frame, which keeps the edges of voicing sharp."""
    cut = max(0, (frames.shape[1] - round(_LEVEL_WINDOW_S * RATE / 2)) // 2)
    centre = frames[:, cut : frames.shape[1] - cut]
    return (centre - centre.mean(axis=1, keepdims=True)) ** 2 @ hann(centre.shape[1])


def _correlation(frames: Floats, floor_hz: float) -> Floats:
    """Shaped (frame, lag at RATE), and near 1 at the period of a periodic frame."""
    window = hann(frames.shape[1] + 2)[1:-1]
    size = 2 * fft.next_fast_len(3 * len(window) // 4 + 1, real=True)
    frequency_hz = np.linspace(0, BAND_HZ, size // 2 + 1)
    centred = frames - (frames @ window / window.sum())[:, np.newaxis]
    power = np.abs(fft.rfft(centred * window, size)) ** 2
    blur = gaussian_filter1d(np.eye(len(frequency_hz)), _ENVELOPE_BLUR_HZ / frequency_hz[1])
    power /= (power @ blur + 1e-4 * power.mean(axis=1, keepdims=True) + TINY) ** _WHITENING
    power *= np.minimum(frequency_hz / floor_hz, 1) ** 2 / (1 + (frequency_hz / _TILT_FROM_HZ) ** 2)
    lags = round(_RANGE_SLACK * RATE / floor_hz) + 2
    correlation = fft.irfft(power, 2 * size)[:, :lags]
    of_window = fft.irfft(np.abs(fft.rfft(window, size)) ** 2, 2 * size)[:lags]
    return correlation / (correlation[:, :1] + TINY) * (of_window[0] / of_window)


def _peaks(correlation: Floats, floor_hz: float, ceiling_hz: float) -> tuple[Floats, Floats]:
    """Pitches and heights of each frame's best peaks, best first. A missing peak has a height of −1."""
    before, at, after = correlation[:, :-2], correlation[:, 1:-1], correlation[:, 2:]
    is_peak = (at > before) & (at >= after)
    shift = np.divide(after - before, 2 * (2 * at - before - after), out=np.zeros_like(at), where=is_peak)
    f0_hz = RATE / (np.arange(1, at.shape[1] + 1) + shift)
    is_peak &= (f0_hz >= floor_hz / _RANGE_SLACK) & (f0_hz <= ceiling_hz * _RANGE_SLACK)
    height = np.where(is_peak, at + shift * (after - before) / 4, -1.0)
    best = np.argsort(-_merit(f0_hz, height), axis=1)[:, :_CANDIDATES]
    return np.take_along_axis(f0_hz, best, axis=1), np.take_along_axis(height, best, axis=1)


def _merit(f0_hz: Floats, height: Floats) -> Floats:
    # A height over 1 comes from a change of level within the frame, and is no better for it.
    return 1 - np.abs(1 - height) + _COST_PER_OCTAVE_DOWN * np.log2(f0_hz / 200)


def _best_path(octaves: Floats, merit: Floats, unvoiced_merit: Floats) -> NDArray[np.uint8]:
    """Viterbi search: the candidate of each frame, with _CANDIDATES for unvoiced."""
    merit = np.column_stack([merit, unvoiced_merit])
    cost = np.full((_CANDIDATES + 1, _CANDIDATES + 1), _COST_OF_VOICING_CHANGE)
    cost[-1, -1] = 0
    origin = np.zeros(merit.shape, dtype=np.uint8)
    total = merit[0]
    for frame in range(1, len(merit)):
        cost[:-1, :-1] = _COST_PER_OCTAVE_JUMPED * np.abs(octaves[frame, :, np.newaxis] - octaves[frame - 1])
        arrivals = total - cost
        origin[frame] = arrivals.argmax(axis=1)
        total = arrivals.max(axis=1) + merit[frame]
    path = np.full(len(merit), total.argmax(), dtype=np.uint8)
    for frame in range(len(merit) - 1, 0, -1):
        path[frame - 1] = origin[frame, path[frame]]
    return path
